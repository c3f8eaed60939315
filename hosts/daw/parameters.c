// The host's parameters are fixed, so each slider is given a place among them, and goes from 0 to 1
// there.
#include "hosts/daw/state.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

float daw_slider_value(const DawParameter *slider, double plain)
{
    const double range = slider->high - slider->low;
    return daw_parameter_fit(0, range != 0 ? (plain - slider->low) / range : 0);
}

// A float's last digits are noise, which would turn a half into a little less than one.
double daw_slider_plain(const DawParameter *slider, double value)
{
    const double range = slider->high - slider->low;
    if (range == 0 || value <= 0 || value >= 1) {
        return value >= 1 ? slider->high : slider->low;
    }
    const double scale = slider->whole ? 1 : pow(10, 6 - ceil(log10(fabs(range))));
    return round((slider->low + value * range) * scale) / scale;
}

// Cuts between characters.
static void copy_name(char *to, size_t size, const char *name)
{
    size_t length = strnlen(name, size - 1);
    while (length > 0 && (name[length] & 0xC0) == 0x80) {
        length--;
    }
    memcpy(to, name, length);
    to[length] = '\0';
}

static DawParameter describe(const TuileSlider *slider)
{
    DawParameter parameter = {true, .low = slider->low, .high = slider->high,
                              .whole = slider->whole};
    copy_name(parameter.name, sizeof parameter.name, slider->name);
    copy_name(parameter.unit, sizeof parameter.unit, slider->unit);
    parameter.start = daw_slider_value(&parameter, slider->start);
    return parameter;
}

// The place that it had, or else one that no slider has had, or else one that has been left. So an
// automation lane moves another slider as seldom as can be.
static size_t find_place(const DawBytes *places, const DawSetup *setup, const char *name, int pass)
{
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        const bool fits = pass == 0   ? strcmp(daw_bytes_text(&places[i]), name) == 0
                          : pass == 1 ? places[i].size == 0
                                      : true;
        if (fits && !setup->sliders[i]) {
            return i;
        }
    }
    return DAW_SLIDERS;
}

static bool is_placed(const DawSetup *setup, const TuileSlider *slider)
{
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        if (setup->sliders[i] == slider) {
            return true;
        }
    }
    return false;
}

// A slider that has been moved keeps its own number through an edit. Any other follows its start.
static float value_after_edit(const Daw *daw, const DawSetup *setup, size_t place)
{
    const TuileSlider *old = daw->setups->sliders[place];
    const DawParameter *before = &daw->setups->parameters[place];
    const DawParameter *after = &setup->parameters[place];
    const float value = daw->values[place];
    if (!old || strcmp(old->name, setup->sliders[place]->name) != 0 || value == before->start) {
        return after->start;
    }
    return before->low == after->low && before->high == after->high
               ? value
               : daw_slider_value(after, daw_slider_plain(before, value));
}

void daw_place_sliders(Daw *daw, DawSetup *setup, DawArrival arrival)
{
    DawProject *project = &daw->project;
    const TuileSlider *slider = NULL;
    bool came_back[DAW_SLIDERS] = {0};
    for (size_t i = 0; arrival == DAW_AFRESH && i < DAW_SLIDERS; i++) {
        daw_bytes_free(&project->places[i]);
    }
    for (int pass = 0; pass < 3; pass++) {
        for (size_t i = 0; (slider = tuile_program_slider(setup->program, i)); i++) {
            const size_t place = find_place(project->places, setup, slider->name, pass);
            if (place < DAW_SLIDERS && !is_placed(setup, slider)) {
                setup->sliders[place] = slider;
                setup->parameters[place] = describe(slider);
                came_back[place] = pass == 0;
                daw_bytes_set(&project->places[place], slider->name, strlen(slider->name));
            }
        }
    }
    for (size_t i = 0; i < DAW_PARAMETERS; i++) {
        const bool is_new = i < DAW_SLIDERS && setup->sliders[i] && !came_back[i];
        if (arrival == DAW_RESTORE) {
            daw->host_values[i] = project->host_values[i];
            daw->values[i] = is_new ? setup->parameters[i].start : project->values[i];
        } else if (i < DAW_SLIDERS && setup->sliders[i]) {
            daw->values[i] = is_new ? setup->parameters[i].start : value_after_edit(daw, setup, i);
        } else if (i == DAW_SCENE && arrival == DAW_AFRESH) {
            daw->values[i] = 0;
        }
    }
    if (tuile_program_slider(setup->program, DAW_SLIDERS)) {
        daw_say(&daw->notices, TUILE_WARNING,
                "only %d sliders can be moved here: the others stay where they start", DAW_SLIDERS);
    }
}

DawParameter daw_parameter(Daw *daw, size_t index)
{
    if (index == DAW_SCENE) {
        return (DawParameter){true, "Scene", .high = DAW_LAST_SCENE, .whole = true};
    }
    if (index >= DAW_SLIDERS) {
        return (DawParameter){true, "Bypass", .high = 1, .whole = true};
    }
    pthread_mutex_lock(&daw->lock);
    DawParameter parameter = daw->setups->parameters[index];
    pthread_mutex_unlock(&daw->lock);
    if (!parameter.used) {
        snprintf(parameter.name, sizeof parameter.name, "Slider %d", (int)index + 1);
        parameter.high = 1;
    }
    return parameter;
}

uint32_t daw_parameters_hash(Daw *daw)
{
    uint32_t hash = DAW_HASH_START;
    for (size_t i = 0; i < DAW_SLIDERS; i++) {
        const DawParameter parameter = daw_parameter(daw, i);
        hash = daw_hash(hash, parameter.name, strlen(parameter.name) + 1);
        hash = daw_hash(hash, &parameter.start, sizeof parameter.start);
    }
    return hash;
}

void daw_scene_name(Daw *daw, size_t group, size_t scene, char *text, size_t size)
{
    pthread_mutex_lock(&daw->lock);
    const char *name = tuile_program_scene_name(daw->setups->program, group, scene);
    char cut[64];
    copy_name(cut, sizeof cut, name ? name : "");
    pthread_mutex_unlock(&daw->lock);
    snprintf(text, size, "%zu%s%s", scene + 1, name ? " " : "", cut);
}

void daw_value_to_text(Daw *daw, size_t index, double value, char *text, size_t size)
{
    value = daw_parameter_fit(index, value);
    if (index == DAW_SCENE) {
        daw_scene_name(daw, 0, (size_t)value, text, size);
    } else if (index == DAW_BYPASS) {
        snprintf(text, size, "%s", value > 0 ? "On" : "Off");
    } else {
        const DawParameter slider = daw_parameter(daw, index);
        snprintf(text, size, "%.*g%s%s", slider.whole ? 15 : 4, daw_slider_plain(&slider, value),
                 *slider.unit ? " " : "", slider.unit);
    }
}

bool daw_value_from_text(Daw *daw, size_t index, const char *text, double *value)
{
    if (index == DAW_BYPASS && (strcasecmp(text, "on") == 0 || strcasecmp(text, "off") == 0)) {
        *value = strcasecmp(text, "on") == 0;
        return true;
    }
    char *end = NULL;
    double number = strtod(text, &end);
    if (end != text && *end == '/') {
        number /= strtod(end + 1, NULL);
    }
    if (end == text || !isfinite(number)) {
        return false;
    }
    const DawParameter parameter = daw_parameter(daw, index);
    *value = index < DAW_SLIDERS ? daw_slider_value(&parameter, number)
                                 : daw_parameter_fit(index, number - (index == DAW_SCENE));
    return true;
}

float daw_value(const Daw *daw, size_t index)
{
    return daw->values[index];
}

float daw_host_value(const Daw *daw, size_t index)
{
    return daw->host_values[index];
}

void daw_move(Daw *daw, size_t index, double value)
{
    daw->values[index] = daw_parameter_fit(index, value);
    daw->asked |= 1U << index;
}

void daw_host_sets(Daw *daw, size_t index, double value)
{
    const float fitted = daw_parameter_fit(index, value);
    if (fitted != daw->host_values[index]) {
        daw->host_values[index] = fitted;
        daw_move(daw, index, fitted);
    }
}

bool daw_take_value(Daw *daw, size_t index, float *value)
{
    *value = daw->values[index];
    if (*value == daw->host_values[index]) {
        return false;
    }
    daw->host_values[index] = *value;
    return true;
}

void daw_choose_scene(Daw *daw, size_t group, size_t scene)
{
    pthread_mutex_lock(&daw->lock);
    tuile_engine_set_scene(daw->setups->engine, group, scene);
    daw->asked |= DAW_ASK_CALL;
    pthread_mutex_unlock(&daw->lock);
}
