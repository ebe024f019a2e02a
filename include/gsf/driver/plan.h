#include <gsf/engine/plan.h>
