#include <gsf/engine/settings.h>
