install(TARGETS lattice)
install(FILES ${PROJECT_SOURCE_DIR}/deploy/systemd/lattice.service DESTINATION lib/systemd/system)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/deploy/sample/ DESTINATION ${LATTICE_SAMPLE_DIR})
# Laid out as in the source, so that the links between the pages hold.
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
