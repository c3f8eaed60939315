# The library goes into the program as the bytes of an array.
file(READ library.tuile LIBRARY_HEX HEX)
string(REGEX REPLACE "(..)" "0x\\1," LIBRARY_BYTES "${LIBRARY_HEX}")
file(CONFIGURE OUTPUT library.inc CONTENT "${LIBRARY_BYTES}\n")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS library.tuile)

add_library(tuile_lang STATIC
  expression.c function.c lexer.c library.c name.c parser.c program.c scope.c
  advice.c apply.c builtin.c call.c check.c evaluate.c operator.c reference.c type.c unknown.c words.c
  plugin_builtins.c staging.c staging_knobs.c condition.c knob.c logic.c message.c
  builtins/knobs.c builtins/messages.c builtins/numbers.c builtins/rules.c builtins/sliders.c
  builtins/combining.c builtins/cues.c builtins/gestures.c builtins/phrase.c builtins/portions.c builtins/readers.c
  function_sum.c builtins/lists.c rhythm_argument.c
  builtins/chord_symbols.c builtins/drums.c builtins/step_words.c builtins/steps.c
  amounts.c builtins/moving_readers.c builtins/looper.c builtins/routing.c builtins/songs.c
  builtins/sound.c builtins/sound_support.c builtins/sources.c builtins/time.c builtins/values.c)
target_include_directories(tuile_lang PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tuile_lang PUBLIC tuile_transform)
