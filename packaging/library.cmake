# libtuile. The engine's own libraries are linked into one object in which only the names of tuile.h
# stay global, so that neither the shared nor the static library can clash with its user's names.

# The project's static libraries that `target` needs, itself among them.
function(collect_archives target result)
  set(found ${${result}})
  if(TARGET ${target} AND NOT target IN_LIST found)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      list(APPEND found ${target})
      get_target_property(needed ${target} LINK_LIBRARIES)
      foreach(each IN LISTS needed)
        collect_archives(${each} found)
      endforeach()
    endif()
  endif()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

collect_archives(tuile_api archives)
list(REMOVE_ITEM archives tuile_api)
list(TRANSFORM archives REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE archive_files)
add_custom_command(OUTPUT engine.o DEPENDS tuile_api ${archives} VERBATIM
  COMMAND ${CMAKE_LINKER} -r -o engine.o --whole-archive $<TARGET_FILE:tuile_api> --no-whole-archive
          --start-group ${archive_files} --end-group
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=tuile_* engine.o)
add_custom_target(engine_object DEPENDS engine.o)

foreach(kind shared static)
  string(TOUPPER ${kind} type)
  add_library(tuile_${kind} ${type} ${CMAKE_CURRENT_BINARY_DIR}/engine.o)
  add_dependencies(tuile_${kind} engine_object)
  set_target_properties(tuile_${kind} PROPERTIES OUTPUT_NAME tuile LINKER_LANGUAGE C)
  target_link_libraries(tuile_${kind} PRIVATE m pthread ${CMAKE_DL_LIBS})
endforeach()
set_target_properties(tuile_shared PROPERTIES EXPORT_NAME tuile VERSION ${PROJECT_VERSION} SOVERSION 0)
set_target_properties(tuile_static PROPERTIES EXPORT_NAME static)

install(TARGETS tuile_shared tuile_static EXPORT TuileTargets
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ../api/tuile.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Tuile)
write_basic_package_version_file(TuileConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT TuileTargets NAMESPACE Tuile:: FILE TuileConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/TuileConfigVersion.cmake DESTINATION ${package_folder})

# Relative to the file itself, so that an installation can be moved.
file(RELATIVE_PATH INCLUDE_FROM_LIB ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(tuile.pc.in tuile.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tuile.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
