#include "migrate/import/report.h"

#include "base/files.h"
#include "base/json_writer.h"
#include "base/text.h"
#include "crypto/base64.h"

namespace lattice::migrate {

ImportReport::ImportReport(const std::filesystem::path& file) : path_(file) {
  // Only the owner may read the report, since it can hold players' mail.
  write_file(file, "", 0600).or_throw();
  file_.open(file, std::ios::in | std::ios::out);
  check();
}

void ImportReport::add(const dirtsand::Oddity& oddity) {
  Kind& kind = kinds_[oddity.kind.name];
  kind.treatment = oddity.kind.treatment;
  if (kind.count++ < kKeptOfEachKind) kind.first.push_back(printable(oddity.detail));
  JsonWriter line;
  line.begin_object();
  line.key("kind").text(oddity.kind.name);
  line.key("detail").text(printable(oddity.detail));
  line.key("treatment").text(kind.treatment);
  if (!oddity.data.empty()) line.key("data").text(crypto::to_base64(oddity.data));
  line.end();
  file_ << line.json() << '\n';
  check();
}

void ImportReport::close() {
  file_.flush();
  check();
}

void ImportReport::check() const {
  if (!file_) system_error("cannot write " + path_.string()).or_throw();
}

void ImportReport::each_line(const std::function<void(const std::string&)>& visit) {
  file_.seekg(0);
  for (std::string line; std::getline(file_, line);) visit(line);
}

}  // namespace lattice::migrate
