# julet's kernels as a user C module, for the ports that build with CMake.
add_library(usermod_julet INTERFACE)
target_sources(usermod_julet INTERFACE
    ${CMAKE_CURRENT_LIST_DIR}/julet_module.c
    ${CMAKE_CURRENT_LIST_DIR}/julet_kernels.c
)
target_include_directories(usermod_julet INTERFACE ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(usermod INTERFACE usermod_julet)

# Ports build for size; the kernels are where the time goes.
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/julet_kernels.c PROPERTIES COMPILE_OPTIONS "-O2;-Wno-unused")
