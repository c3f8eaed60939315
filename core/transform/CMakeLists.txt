add_library(tuile_transform STATIC
  guard.c inlet.c library.c literal.c outlet.c queue.c registry.c run.c stage.c knob_transforms.c)
target_include_directories(tuile_transform PUBLIC ${PROJECT_SOURCE_DIR}/plugins/include)
target_link_libraries(tuile_transform PUBLIC tuile_tile tuile_bundled m)
