#include <gsf/driver/application.h>

int
main(int argc, char **argv)
{
  return gsf::run_application(argc, argv);
}
