#include "wire/dumper.h"

#include <nlohmann/json.hpp>

#include <vector>

#include "base/text.h"

namespace lattice::wire {

using Json = nlohmann::ordered_json;

struct Dumper::Tree {
  Json root;
  std::vector<Json*> open;
  std::string key;

  Json& add(Json value) {
    if (open.empty()) return root = std::move(value);
    Json& parent = *open.back();
    if (parent.is_array()) return parent.emplace_back(std::move(value));
    return parent[key] = std::move(value);
  }
};

Dumper::Dumper() : tree_(std::make_unique<Tree>()) {}
Dumper::~Dumper() = default;

void Dumper::key(std::string_view name) { tree_->key = as_utf8(name); }
void Dumper::begin_object() { tree_->open.push_back(&tree_->add(Json::object())); }
void Dumper::begin_array() { tree_->open.push_back(&tree_->add(Json::array())); }
void Dumper::end() { tree_->open.pop_back(); }

void Dumper::null() { tree_->add(nullptr); }
void Dumper::boolean(bool value) { tree_->add(value); }
void Dumper::integer(std::int64_t value) { tree_->add(value); }
void Dumper::real(double value) { tree_->add(value); }
void Dumper::text(std::string_view value) { tree_->add(as_utf8(value)); }
void Dumper::hex(std::string_view bytes) { tree_->add(to_hex(bytes)); }

std::string Dumper::json() const { return tree_->root.dump(); }

}  // namespace lattice::wire
