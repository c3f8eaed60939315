tuile_script_test(wasm32)
set_tests_properties(wasm32 PROPERTIES LABELS release COST 60)

# Never built here, but so listed for the linter.
add_library(wasm_module OBJECT EXCLUDE_FROM_ALL module.c)
