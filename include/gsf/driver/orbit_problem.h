#include <gsf/engine/orbit_problem.h>
