#include <gsf/engine/thread_pool.h>
