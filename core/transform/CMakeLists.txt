add_library(tuile_transform STATIC
  chain.c control_map.c cursor.c cursor_store.c emit.c extensions.c instance.c knob_transforms.c knobs.c library.c literal.c lyrics.c map.c
  own_clock.c program_filter.c queue.c reply.c rule.c
  registry.c reserved.c stage.c)
target_include_directories(tuile_transform PUBLIC ${PROJECT_SOURCE_DIR}/plugins/include)
target_compile_options(tuile_transform PRIVATE -fno-tree-slp-vectorize) # As in core/render.
target_link_libraries(tuile_transform PUBLIC tuile_formula tuile_tile tuile_midi tuile_bundled m)
