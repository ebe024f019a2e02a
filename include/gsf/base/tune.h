#pragma once
#include <cstdlib>
#define tune(name, value) ([]() { static const double v = std::getenv(name) ? std::atof(std::getenv(name)) : double(value); return v; }())
