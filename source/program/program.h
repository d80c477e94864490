#pragma once

#include <emi/base/error.h>

#include <mpi.h>

#include <functional>

namespace emi
{
/**
 * Starts MPI, runs @p body on every rank, and returns the exit status. An exception is printed
 * once. If only some ranks throw, the others are ended rather than left waiting.
 */
int run_program(const std::function<Status()> &body);
} // namespace emi
