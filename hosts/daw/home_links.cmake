# Runs at installation. Hosts do not look under a prefix such as ~/.local, so one in the home folder
# gets links from where they do look. What is there already is left, unless it is a link.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
string(FIND "${prefix}/" "$ENV{HOME}/" place)
if(NOT place EQUAL 0 OR "$ENV{HOME}" MATCHES "^/?$" OR NOT "$ENV{DESTDIR}" STREQUAL ""
   OR prefix MATCHES "/_CPack_Packages/")
  return()
endif()

function(link_from_home link target)
  get_filename_component(folder "$ENV{HOME}/${link}" DIRECTORY)
  if(EXISTS "$ENV{HOME}/${link}" AND NOT IS_SYMLINK "$ENV{HOME}/${link}")
    message(WARNING "$ENV{HOME}/${link} is in the way, so hosts will not see the new plugin")
  else()
    message(STATUS "Linking: $ENV{HOME}/${link}")
    file(MAKE_DIRECTORY "${folder}")
    file(CREATE_LINK "${prefix}/${target}" "$ENV{HOME}/${link}" SYMBOLIC)
  endif()
endfunction()

link_from_home(.lv2/tuile.lv2 lib/lv2/tuile.lv2)
link_from_home(.clap/tuile.clap lib/clap/tuile.clap)
link_from_home(.vst3/tuile.vst3 lib/vst3/tuile.vst3)

# One by one, since the user's own presets go in the same folder.
file(GLOB presets RELATIVE "${prefix}/share" "${prefix}/share/vst3/presets/Tuile/Tuile/*")
foreach(preset IN LISTS presets)
  link_from_home(".${preset}" "share/${preset}")
endforeach()
