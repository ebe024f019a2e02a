#include <gsf/base/lapack.h>
