# Builds three plugins against an installed gsf_solver. doc/plugins.md has the commands.
cmake_minimum_required(VERSION 3.18)
project(gsf_plugin_example CXX)

find_package(gsf REQUIRED)
add_library(example MODULE apsides.cc path.cc peak_strain.cc)
target_link_libraries(example PRIVATE gsf::gsf)
