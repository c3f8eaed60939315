// The calls of tuile.h on programs that take a struct or a callback.
#include "hosts/web/module/host.h"

EXPORTED(web_new) Tuile *web_new(void);
EXPORTED(web_help) bool web_help(Tuile *tuile, size_t index);
EXPORTED(web_info) void web_info(const TuileProgram *program);
EXPORTED(web_slider) bool web_slider(const TuileProgram *program, size_t index);
EXPORTED(web_render) bool web_render(const TuileProgram *program);
EXPORTED(web_check) bool web_check(const TuileProgram *program, bool as_json);
EXPORTED(web_draw) bool web_draw(const TuileProgram *program);
EXPORTED(web_warn) void web_warn(const TuileProgram *program);

void listen_for_host(void *context, const TuileNotice *notice)
{
    (void)context;
    host_notice(notice->severity, notice->text, notice->file, notice->line, notice->column);
}

const TuileOutput output_to_host = {sizeof output_to_host, NULL, listen_for_host, host_write};

static bool read_from_host(void *context, const char *path, const void **bytes, size_t *size)
{
    (void)context;
    *bytes = host_read(path, size);
    return *bytes != NULL;
}

static void tell_progress(void *context, const char *doing, double done, double total)
{
    (void)context;
    if (doing && done < total) {
        host_progress(done / total);
    }
}

Tuile *web_new(void)
{
    static const TuileEnvironment environment = {sizeof environment, .read = read_from_host,
                                                 .progress = tell_progress};
    return tuile_new_in(&environment, listen_for_host, NULL);
}

bool web_help(Tuile *tuile, size_t index)
{
    const TuileHelp *help = tuile_help(tuile, index);
    if (help) {
        host_text("topic", help->topic);
        host_text("name", help->name);
        host_text("signature", help->signature);
        host_text("summary", help->summary);
        host_text("example", help->example);
        host_text("page", help->page);
    }
    return help != NULL;
}

void web_info(const TuileProgram *program)
{
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(program, &info);
    host_number("countsBeats", info.counts_beats);
    host_number("makesSound", info.makes_sound);
    host_number("bpm", info.bpm);
    host_number("bar", info.bar);
}

bool web_slider(const TuileProgram *program, size_t index)
{
    const TuileSlider *slider = tuile_program_slider(program, index);
    if (slider) {
        host_text("name", slider->name);
        host_number("low", slider->low);
        host_number("high", slider->high);
        host_number("start", slider->start);
        host_number("whole", slider->whole);
        host_text("unit", slider->unit);
    }
    return slider != NULL;
}

bool web_render(const TuileProgram *program)
{
    return tuile_program_render(program, &output_to_host);
}

bool web_check(const TuileProgram *program, bool as_json)
{
    return tuile_program_check(program, as_json ? TUILE_JSON_FORMAT : TUILE_TEXT_FORMAT,
                               &output_to_host);
}

bool web_draw(const TuileProgram *program)
{
    return tuile_program_draw(program, &output_to_host);
}

void web_warn(const TuileProgram *program)
{
    tuile_program_warn(program, listen_for_host, NULL);
}
