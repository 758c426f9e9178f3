#pragma once

// Runs the tests that the arguments choose and, if there is a `filter`, that also match it.
int run_catch(int count, char** arguments, const char* filter = nullptr);
