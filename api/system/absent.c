// Stands in for all of api/system where there is no system, as in a browser.
#include "api/state.h"

void api_open_system(Tuile *tuile)
{
    (void)tuile;
}
