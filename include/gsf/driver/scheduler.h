#include <gsf/engine/scheduler.h>
