# Adds a source to `target` that defines embedded_file() for the other arguments, which are files.
# The assembler includes them, which is far quicker than compiling them as arrays.
function(lattice_embed target)
  set(data "")
  set(lookups "")
  foreach(file IN LISTS ARGN)
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER "embedded_${name}" symbol)
    string(APPEND data
      "asm(R\"(.pushsection .rodata\n${symbol}: .incbin \"${file}\"\n${symbol}_end: .popsection)\");\n"
      "extern \"C\" const char ${symbol}[], ${symbol}_end[];\n")
    string(APPEND lookups
      "  if (name == \"${name}\") return std::string_view(${symbol}, ${symbol}_end);\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[#include "admin/api/embedded.h"
@data@
std::optional<std::string_view> lattice::admin::embedded_file(std::string_view name) {
@lookups@  return std::nullopt;
}
]])
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES
    OBJECT_DEPENDS "${ARGN}" SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
