#include "base/json_writer.h"

#include <nlohmann/json.hpp>

#include <vector>

#include "base/text.h"

namespace lattice {

using Json = nlohmann::ordered_json;

struct JsonWriter::Tree {
  Json root;
  std::vector<Json*> open;
  std::string key;

  Json& add(Json value) {
    if (open.empty()) return root = std::move(value);
    Json& parent = *open.back();
    if (parent.is_array()) return parent.emplace_back(std::move(value));
    return parent[key] = std::move(value);
  }
  void begin(Json container) { open.push_back(&add(std::move(container))); }
};

JsonWriter::JsonWriter() : tree_(std::make_unique<Tree>()) {}
JsonWriter::~JsonWriter() = default;

JsonWriter& JsonWriter::key(std::string_view name) {
  tree_->key = as_utf8(name);
  return *this;
}
void JsonWriter::begin_object() { tree_->begin(Json::object()); }
void JsonWriter::begin_array() { tree_->begin(Json::array()); }
void JsonWriter::end() { tree_->open.pop_back(); }

void JsonWriter::null() { tree_->add(nullptr); }
void JsonWriter::boolean(bool value) { tree_->add(value); }
void JsonWriter::integer(std::int64_t value) { tree_->add(value); }
void JsonWriter::real(double value) { tree_->add(value); }
void JsonWriter::text(std::string_view value) { tree_->add(as_utf8(value)); }
void JsonWriter::hex(std::string_view bytes) { text(to_hex(bytes)); }
void JsonWriter::embed(std::string_view json) { tree_->add(Json::parse(json)); }

std::string JsonWriter::json() const { return tree_->root.dump(); }

std::string json_string(std::string_view text) { return Json(as_utf8(text)).dump(); }

}  // namespace lattice
