install(TARGETS lattice)
install(FILES ${PROJECT_SOURCE_DIR}/deploy/systemd/lattice.service DESTINATION lib/systemd/system)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/deploy/sample/ DESTINATION ${sample})
