# What is installed beside the program and its plugins, and the Debian package of it all.
include(library.cmake)

add_custom_command(OUTPUT tuile.1 DEPENDS tuile bundled manual
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual $<TARGET_FILE:tuile> ${PROJECT_VERSION} tuile.1)
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_target(manual ALL DEPENDS tuile.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tuile.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

install(FILES completion.bash RENAME tuile
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
# Debian's zsh looks in one folder under /usr, and in another under /usr/local.
foreach(folder site-functions vendor-completions)
  install(FILES completion.zsh RENAME _tuile DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
endforeach()
install(DIRECTORY ../docs ../examples DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../README.md ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
# What the pages link to.
install(FILES ../api/tuile.h DESTINATION ${CMAKE_INSTALL_DOCDIR}/api)
install(DIRECTORY ../plugins/include DESTINATION ${CMAKE_INSTALL_DOCDIR}/plugins)
install(DIRECTORY ../tests/core/golden DESTINATION ${CMAKE_INSTALL_DOCDIR}/tests/core
  FILES_MATCHING PATTERN *.case PATTERN *.tuile)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Tuile project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Transforms MIDI, live or from files, with one small program")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Tuile treats live input as an endless tile that can be cut, delayed, stretched,
looped and layered before it is played.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)

# Optional libraries are loaded when first needed, so the program runs without them. The names of
# their packages change with their versions, so dpkg is asked which hold those that the build found.
function(name_packages result fixed)
  foreach(name IN LISTS ARGN)
    get_property(path GLOBAL PROPERTY ${name}_PATH)
    if(path)
      get_filename_component(file "${path}" NAME)
      execute_process(COMMAND dpkg-query --search "*/${file}" OUTPUT_VARIABLE owner ERROR_QUIET)
      if(owner MATCHES "^([a-z0-9.+-]+):")
        string(APPEND fixed ", ${CMAKE_MATCH_1}")
      endif()
    endif()
  endforeach()
  set(${result} "${fixed}" PARENT_SCOPE)
endfunction()
name_packages(CPACK_DEBIAN_PACKAGE_RECOMMENDS libsoundtouch1 ALSA SNDFILE SOXR XML OSC)
name_packages(CPACK_DEBIAN_PACKAGE_SUGGESTS "libjack-jackd2-0 | libjack0" RTMIDI FLUIDSYNTH ZIP)
if(TARGET daw)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", fonts-dejavu-core")
endif()

set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
include(CPack)
