# Builds a program against an installed gsf_solver. doc/plugins.md has the commands.
cmake_minimum_required(VERSION 3.18)
project(gsf_library_example CXX)

find_package(gsf REQUIRED)
add_executable(redshift redshift.cc)
target_link_libraries(redshift PRIVATE gsf::gsf)
