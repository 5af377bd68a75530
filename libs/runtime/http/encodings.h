#pragma once

#include <map>
#include <string>
#include <string_view>

#include "base/status.h"

// The encodings of URLs and bodies.
namespace lattice::http {

// Undoes %XX. A % that no two hex digits follow stands for itself.
std::string percent_decode(std::string_view text);
// Reads name=value&..., in which + is a space. Of a repeated name the first value counts.
std::map<std::string, std::string> parse_query(std::string_view query);

std::string gzip(std::string_view bytes);
// Takes gzip or zlib data. Stops with kOverLimit as soon as it yields more than `max_bytes`.
Result<std::string> inflate_body(std::string_view bytes, std::size_t max_bytes);

}  // namespace lattice::http
