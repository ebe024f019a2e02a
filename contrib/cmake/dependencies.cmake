# Finds deal.II, and makes the target gsf_dependencies from it and the libraries it was built with.
set(remedy "On Debian 12 or Ubuntu 24.04, run contrib/setup.sh, or install libdeal.ii-dev. \
For a deal.II of your own, pass -DDEAL_II_DIR=<its prefix>.")

# CMake remembers the deal.II that it has found, and would find the refused one again.
function(refuse_deal_ii cause)
  unset(deal.II_DIR CACHE)
  message(FATAL_ERROR "${cause} ${remedy}")
endfunction()

set(DEAL_II_DIR "" CACHE PATH "The prefix of the deal.II to use; empty for the system's")
set(named_prefix "${DEAL_II_DIR}")
if(NOT named_prefix)
  set(named_prefix "$ENV{DEAL_II_DIR}")
endif()
if(named_prefix)
  unset(deal.II_DIR CACHE)
  find_package(deal.II QUIET PATHS ${named_prefix} NO_DEFAULT_PATH)
  set(place " in DEAL_II_DIR, which is '${named_prefix}'. Correct it, or make it empty")
else()
  find_package(deal.II QUIET)
endif()
if(NOT deal.II_FOUND)
  refuse_deal_ii("deal.II was not found${place}.")
endif()
if(DEAL_II_VERSION VERSION_LESS 9.4)
  refuse_deal_ii("deal.II ${DEAL_II_VERSION} is too old: 9.4 or later is needed.")
endif()
foreach(feature WITH_MPI WITH_P4EST WITH_HDF5 WITH_LAPACK WITH_TBB WITH_ZLIB WITH_TRILINOS
    TRILINOS_WITH_SACADO)
  if(NOT DEAL_II_${feature})
    refuse_deal_ii(
      "The deal.II in ${DEAL_II_PATH} lacks DEAL_II_${feature}. Rebuild it with that feature.")
  endif()
endforeach()

# deal.II's own macro would also impose its compiler flags, C++17 among them.
if(NOT DEAL_II_BUILD_TYPE MATCHES "Release"
    OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(flavour DEBUG)
else()
  set(flavour RELEASE)
endif()
include(${DEAL_II_TARGET_CONFIG})
add_library(gsf_dependencies INTERFACE IMPORTED)
target_include_directories(gsf_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(gsf_dependencies INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}} OMPI_SKIP_MPICXX)
target_link_libraries(gsf_dependencies INTERFACE ${DEAL_II_TARGET_${flavour}} ${CMAKE_DL_LIBS})
target_link_options(gsf_dependencies INTERFACE LINKER:--as-needed)

# The default linker takes half a minute over deal.II's two hundred libraries.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold GSF_HAVE_GOLD)
if(GSF_HAVE_GOLD)
  add_link_options(-fuse-ld=gold)
endif()
