add_library(tuile_transform STATIC
  guard.c inlet.c library.c literal.c outlet.c queue.c registry.c run.c stage.c knob_transforms.c)
target_include_directories(tuile_transform PUBLIC ${PROJECT_SOURCE_DIR}/plugins/include)
target_link_libraries(tuile_transform PUBLIC tuile_tile m ${CMAKE_DL_LIBS})

set(INSTALLED ${CMAKE_INSTALL_FULL_LIBDIR}/tuile/plugins)
file(RELATIVE_PATH FROM_PROGRAM ${CMAKE_INSTALL_FULL_BINDIR} ${INSTALLED})
target_compile_definitions(tuile_transform PRIVATE TUILE_BUILT_PLUGINS="tuile-plugins"
  TUILE_PLUGINS_FROM_PROGRAM="${FROM_PROGRAM}" TUILE_INSTALLED_PLUGINS="${INSTALLED}")
