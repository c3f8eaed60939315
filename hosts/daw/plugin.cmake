# The plugin in its three formats. DPF gives the headers of CLAP and VST3, and pugl for the window.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND AND CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(DAW QUIET IMPORTED_TARGET lv2>=1.18 imgui<1.87 gl x11)
  find_path(DPF_FOLDER distrho/src/travesty/base.h PATH_SUFFIXES share/dpf)
endif()
if(DAW_FOUND AND DPF_FOLDER)
  include(CheckLanguage)
  check_language(CXX)
endif()
if(NOT DAW_FOUND OR NOT DPF_FOLDER OR NOT CMAKE_CXX_COMPILER)
  message(STATUS "No plugin for DAWs: it needs C++, DPF 1.6, Dear ImGui 1.86, LV2, OpenGL and X11")
  return()
endif()
enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)

# The headers of VST3 put one table of functions into another as an unnamed member.
add_library(daw_headers INTERFACE)
target_include_directories(daw_headers SYSTEM INTERFACE ${DPF_FOLDER}/distrho/src)
target_compile_options(daw_headers INTERFACE -fms-extensions
  $<$<C_COMPILER_ID:Clang>:-Wno-microsoft-anon-tag>)
target_compile_definitions(daw_headers INTERFACE TUILE_VERSION="${PROJECT_VERSION}")

set(pugl ${DPF_FOLDER}/dgl/src/pugl-upstream)
add_library(daw_pugl STATIC ${pugl}/src/common.c ${pugl}/src/internal.c ${pugl}/src/x11.c
  ${pugl}/src/x11_gl.c)
target_include_directories(daw_pugl SYSTEM PUBLIC ${pugl}/include)
target_compile_definitions(daw_pugl PUBLIC PUGL_STATIC PUGL_DISABLE_DEPRECATED)
target_compile_options(daw_pugl PRIVATE -w)

add_library(daw_window STATIC window/browser.cpp window/editor.cpp window/panel.cpp
  window/piano_roll.cpp window/window.cpp)
target_link_libraries(daw_window PUBLIC daw_effect PRIVATE daw_pugl PkgConfig::DAW)

# daw_format(NAME FILE ENTRY_POINTS SOURCE...) builds FILE, which exports those and nothing else.
set(built ${PROJECT_BINARY_DIR}/daw)
function(daw_format name file entry_points)
  list(TRANSFORM ARGN PREPEND formats/)
  add_library(daw_${name} MODULE ${ARGN})
  get_filename_component(folder ${built}/${file} DIRECTORY)
  get_filename_component(base ${file} NAME_WE)
  get_filename_component(ending ${file} EXT)
  set_target_properties(daw_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${base} SUFFIX ${ending}
    LIBRARY_OUTPUT_DIRECTORY ${folder})
  set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}.version)
  file(GENERATE OUTPUT ${script} CONTENT "{ global: ${entry_points}; local: *; };\n")
  # With -z now, the audio thread never enters the dynamic linker.
  target_link_options(daw_${name} PRIVATE LINKER:--version-script=${script} LINKER:-z,now
    LINKER:--as-needed)
  if(NOT TUILE_SANITIZE)
    target_link_options(daw_${name} PRIVATE LINKER:--no-undefined)
  endif()
  target_link_libraries(daw_${name} PRIVATE daw_headers daw_window)
endfunction()

daw_format(lv2 tuile.lv2/tuile.so "lv2_descriptor;lv2ui_descriptor" lv2.c lv2_window.c)
daw_format(clap tuile.clap clap_entry clap.c clap_parameters.c clap_presets.c clap_window.c)
daw_format(vst3 tuile.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux/tuile.so
  "GetPluginFactory;ModuleEntry;ModuleExit" vst3.c vst3_controller.c vst3_process.c vst3_window.c)
target_include_directories(daw_lv2 SYSTEM PRIVATE ${DAW_INCLUDE_DIRS})

add_executable(daw_describe formats/describe.c)
target_link_libraries(daw_describe PRIVATE daw_effect)
add_custom_command(OUTPUT ${built}/tuile.lv2/manifest.ttl DEPENDS daw_describe VERBATIM
  COMMAND ${CMAKE_COMMAND} -E make_directory ${built}/tuile.lv2 ${built}/presets
  COMMAND daw_describe ${built}/tuile.lv2 ${built}/presets)
add_custom_target(daw ALL DEPENDS ${built}/tuile.lv2/manifest.ttl daw_lv2 daw_clap daw_vst3)

# Hosts look in lib, whatever the system calls its folder of libraries.
install(TARGETS daw_lv2 DESTINATION lib/lv2/tuile.lv2)
install(TARGETS daw_clap DESTINATION lib/clap)
install(TARGETS daw_vst3 DESTINATION lib/vst3/tuile.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux)
install(DIRECTORY ${built}/tuile.lv2 DESTINATION lib/lv2 FILES_MATCHING PATTERN *.ttl)
install(DIRECTORY ${built}/presets/ DESTINATION share/vst3/presets/Tuile/Tuile)
install(SCRIPT home_links.cmake)

# The notices that the licences of the code in the binaries ask for.
set(notices ${CMAKE_INSTALL_DOCDIR}/licences)
install(FILES ${DPF_FOLDER}/LICENSE RENAME dpf DESTINATION ${notices})
install(FILES ${DPF_FOLDER}/LICENSING.md RENAME dpf-formats.md DESTINATION ${notices})
install(FILES ${pugl}/COPYING RENAME pugl DESTINATION ${notices})
install(FILES /usr/share/doc/libimgui-dev/copyright RENAME imgui DESTINATION ${notices} OPTIONAL)
install(FILES /usr/share/doc/lv2-dev/copyright RENAME lv2 DESTINATION ${notices} OPTIONAL)
