#include "audio/instrument/families.h"

#include <math.h>

enum { LISTED = 8 };

#define POWER 0.75 // The root of the sum of the partials' squares; a triangle's is 0.82.

typedef struct {
    double partials[LISTED];
    double slope; // Higher ones go on from the last two, as n to minus this power. 0 for none.
    double attack;
    double decay;   // In this time it has fallen half of the way...
    double sustain; // ...to this.
    double release;
} Family;

// clang-format off
static const Family families[FAMILY_COUNT] = {
    {{1, .5, .3, .2, .12, .08, .03, .04},     3, .003, .35, .05, .05}, // Piano.
    {{1, 0, 0, .5, 0, 0, .1, 0},              0, .001, .10,   0, .08}, // Tuned percussion.
    {{1, .9, .8, .6, 0, .4, 0, .5},           0, .006,   1,   1, .02}, // Organ.
    {{1, .9, .4, .1, .3, .25, .1, .1},        2, .002, .18, .02, .04}, // Guitar.
    {{1, .45, .1, .04, 0, 0, 0, 0},           0, .005, .45, .25, .04}, // Bass.
    {{1, .5, .6, .45, .3, .3, .22, .2},     1.5,  .06,   1,   1, .08}, // Strings.
    {{1, .6, .3, .22, .16, .13, .11, .1},   1.2,  .14,   1,   1, .15}, // Ensemble.
    {{.7, .9, 1, .8, .6, .4, .25, .15},       3,  .03, .15,  .7, .05}, // Brass.
    {{1, .05, .75, .08, .5, .06, .2, .03},    2,  .02,   1,   1, .04}, // Reed.
    {{1, .14, .06, .02, 0, 0, 0, 0},          0,  .05,   1,   1, .06}, // Pipe.
    {{1, 0, .33, 0, .2, 0, .14, 0},           1, .003,   1,   1, .02}, // Synth lead.
    {{1, .25, .3, .05, .08, 0, 0, 0},         0,  .35,   1,   1, .30}, // Synth pad.
    {{.7, 0, .15, 0, .6, .1, 0, .5},          0,  .12,  .6,  .3, .25}, // Synth effects.
    {{.5, .6, .4, .8, .3, .7, .5, .4},        2, .001, .12, .03, .05}, // Ethnic.
    {{1, .15, .6, 0, .1, .3, 0, 0},           0, .001, .03,   0, .03}, // Percussive.
    {{.3, .1, .1, .3, .1, .3, .7, .8},        2,  .08, .25,  .2, .15}, // Sound effects.
};
// clang-format on

static double raw_partial(const Family *family, int n)
{
    if (n <= LISTED) {
        return family->partials[n - 1];
    }
    const int last = LISTED - n % 2;
    return family->slope > 0 ? family->partials[last - 1] * pow((double)last / n, family->slope)
                             : 0;
}

// Signs alternate in pairs, so that the partials do not all peak at once.
double family_partial(int family, int n)
{
    double sum = 0;
    for (int k = 1; k <= 4 * LISTED; k++) {
        sum += pow(raw_partial(&families[family], k), 2);
    }
    return (n % 4 < 2 ? POWER : -POWER) * raw_partial(&families[family], n) / sqrt(sum);
}

Envelope family_envelope(int family)
{
    const Family *own = &families[family];
    return (Envelope){ENVELOPE_OWN, own->attack, own->decay, own->sustain, own->release};
}
