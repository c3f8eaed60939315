// Sliders: knobs that have a name, and are set from outside the program.
#include "core/lang/evaluator.h"
#include "core/transform/literal.h"

#include <math.h>
#include <string.h>

enum { NAME, LOW, HIGH, START };
enum { SLIDER_NAME_LIMIT = 64 };

// The length of a slider's unit in the time base, or 1 if it has none.
static double unit_of(const World *world, const TuileSlider *slider)
{
    return *slider->unit
               ? ratio_double(unit_length(world, *slider->unit == 's' ? UNIT_SECONDS : UNIT_BEATS))
               : 1;
}

static bool is_within(const TuileSlider *slider, double value)
{
    return value >= fmin(slider->low, slider->high) - 1e-9 &&
           value <= fmax(slider->low, slider->high) + 1e-9;
}

// A bare number is in the slider's own unit. False if the text is no value for it.
static bool read_value(const World *world, const TuileSlider *slider, const char *text,
                       double *value)
{
    Literal literal;
    Literal more;
    text += *text == '+';
    if (!literal_next(&text, &literal) || literal_next(&text, &more) || *text ||
        !ratio_is_finite(literal.value.amount) || (literal.has_unit && !*slider->unit)) {
        return false;
    }
    *value = ratio_double(literal.value.amount);
    if (literal.has_unit) {
        *value *= ratio_double(unit_length(world, literal.value.unit)) / unit_of(world, slider);
    }
    return is_within(slider, *value);
}

static bool take_settings(const Call *call, KnobInput *input)
{
    const World *world = call->world;
    const TuileSlider *slider = &input->slider;
    for (size_t i = 0; i < world->setting_count; i++) {
        const SliderSetting *setting = &world->settings[i];
        if (strcmp(setting->name, slider->name) != 0) {
            continue;
        }
        if (!read_value(world, slider, setting->value, &input->start)) {
            return call_fail(call, call->place,
                             "--set %s needs %s from %g to %g%s%s, not \"%.80s\"", slider->name,
                             *slider->unit ? "a duration" : "a number", slider->low, slider->high,
                             *slider->unit == 'b' ? " " : "", slider->unit, setting->value);
        }
        input->slider.start = input->start;
        input->start_is_open = false;
    }
    return true;
}

static bool describe(const Call *call, const Kind *kind, KnobInput *input)
{
    const Argument *arguments = call->arguments;
    const char *name = arguments[NAME].value.string.chars;
    if (!*name || strlen(name) > SLIDER_NAME_LIMIT || strchr(name, '=')) {
        call_fail(call, arguments[NAME].place,
                  "a slider's name has from 1 to %d bytes, and no =", SLIDER_NAME_LIMIT);
        return false;
    }
    const unsigned units = arguments[LOW].value.units | arguments[HIGH].value.units;
    TuileSlider *slider = &input->slider;
    *slider = (TuileSlider){name, .unit = kind == &kind_number ? ""
                                          : units & IN_SECONDS ? "s"
                                                               : "beats"};
    input->start_is_open = !arguments[START].given;
    const double unit = unit_of(call->world, slider);
    slider->low = ratio_double(number_at(call, LOW)) / unit;
    slider->high = ratio_double(number_at(call, HIGH)) / unit;
    input->identity = slider_identity(name);
    input->start = slider->start =
        arguments[START].given ? ratio_double(number_at(call, START)) / unit : slider->low;
    return is_within(slider, input->start) ||
           call_fail(call, arguments[START].place, "a slider must start between its ends");
}

bool run_slider(Call *call)
{
    Evaluator *evaluator = call->evaluator;
    const Argument *arguments = call->arguments;
    const Value ends[] = {arguments[LOW].value, arguments[HIGH].value, arguments[START].value};
    KnobValue knob = {.kind = knob_common_kind(evaluator, arguments[HIGH].place, "slider", ends,
                                               arguments[START].given ? 3 : 2),
                      .ends = &arguments[LOW],
                      .end_count = 3,
                      .fit = FITS_SLIDER};
    KnobInput input = {.kind = KNOB_SLIDER};
    if (!knob.kind || !describe(call, knob.kind, &input) || !take_settings(call, &input) ||
        !(knob.slider = knob_declare(call, &input))) {
        return false;
    }
    const TuileSlider *slider = &knob.slider->slider;
    if (slider->low != input.slider.low || slider->high != input.slider.high ||
        strcmp(slider->unit, input.slider.unit) != 0) {
        return call_fail(call, call->place,
                         "there is another slider \"%s\", with other ends: rename one, or name it "
                         "once with let",
                         slider->name);
    }
    const Unit unit = *slider->unit == 's' ? UNIT_SECONDS : UNIT_BEATS;
    Value one = {&kind_number, .number = RATIO_ONE};
    const Formula *scale = NULL;
    if ((*slider->unit &&
         !evaluate_duration(evaluator, (Duration){RATIO_ONE, unit}, call->place, &one)) ||
        !knob_lift(evaluator, call->place, one, &knob.event, &scale)) {
        return false;
    }
    const Bounds bounds = {fmin(slider->low, slider->high), fmax(slider->low, slider->high)};
    knob.formula = formula_of_two(call->arena, OP_MULTIPLY,
                                  knob_read(call->arena, knob.slider, bounds), scale);
    return knob_make(evaluator, call->place, knob, &call->result);
}

void slider_fit(const World *world, KnobInput *slider, double fallback, bool whole)
{
    TuileSlider *own = &slider->slider;
    fallback /= *own->unit ? unit_of(world, own) * FINE_TICKS : 1;
    if (slider->start_is_open && is_within(own, fallback)) {
        slider->start = own->start = fallback;
    }
    slider->start_is_open = false;
    own->whole |= whole;
}
