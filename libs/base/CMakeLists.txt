lattice_library(base PUBLIC fmt::fmt Threads::Threads
  PRIVATE nlohmann_json::nlohmann_json spdlog::spdlog PkgConfig::UTF8PROC)
