# Fails if a source file includes a header that its folder may not depend on. Each build runs it:
#   cmake -D ROOT=<source tree> -P check_includes.cmake

set(libs "base|bus|client|crypto|proto|runtime|store|uru")
# Rules are replayed, so they get no clock, random source, file, log line or socket.
string(JOIN "|" pure "base/(assert|ids|json_writer|rules_version|status|text|uuid)\\.h"
  "crypto/(hash|password)\\.h" "proto" "uru/(games|plasma|protocol|sdl|wire)")

# Pairs of a folder and what it may include. The first folder that matches a file decides.
set(layers
  "libs/uru/content" "base|crypto|uru"
  "libs/uru" "${pure}|crypto/(base64|key_exchange)\\.h"
  "libs" "${libs}"
  "services/age/rules" "${pure}|age/rules"
  "services/vault/rules" "${pure}|store/journal/(checksum|keys|rows)\\.h|vault/rules"
  "services/gateway" "${libs}|gateway"
  "services/age" "${libs}|age"
  "services/vault" "${libs}|vault"
  "services/admin" "${libs}|gateway|age|vault|admin"
  "services/migrate" "${libs}|gateway|age|vault|migrate"
  "services/cli" "${libs}|gateway|age|vault|admin|migrate|cli")

function(allowed_for file result)
  while(layers)
    list(POP_FRONT layers folder allowed)
    if(file MATCHES "^${folder}/")
      set(${result} "${allowed}" PARENT_SCOPE)
      return()
    endif()
  endwhile()
  message(FATAL_ERROR "${file} is in no layer; add its folder to cmake/check_includes.cmake")
endfunction()

file(GLOB_RECURSE files RELATIVE ${ROOT}
  ${ROOT}/libs/*.h ${ROOT}/libs/*.cpp ${ROOT}/services/*.h ${ROOT}/services/*.cpp)
foreach(file IN LISTS files)
  allowed_for(${file} allowed)
  # The project's own folders are on the include path, so <> would reach them too.
  file(STRINGS ${ROOT}/${file} includes
    REGEX "^ *# *include *(\"|<(${libs}|gateway|age|vault|admin|migrate|cli)/)")
  foreach(include IN LISTS includes)
    if(include MATCHES "\\.\\./" OR NOT include MATCHES "[\"<](${allowed})[/\">]")
      message(SEND_ERROR "${file} may not have ${include}; see \"Layout\" in docs/development.md")
    endif()
  endforeach()
endforeach()
