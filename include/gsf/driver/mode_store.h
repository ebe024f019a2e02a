#include <gsf/engine/mode_store.h>
