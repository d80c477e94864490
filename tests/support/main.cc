#include "base/mpi.h"
#include "program/program.h"

#include <gtest/gtest.h>

int main(int argc, char **argv)
{
  testing::InitGoogleTest(&argc, argv);
  bool all_skipped = false;
  const int status = emi::run_program(
      [&]
      {
        if (emi::mpi::rank(MPI_COMM_WORLD) > 0)
          GTEST_FLAG_SET(brief, true);
        const bool failed = RUN_ALL_TESTS() != 0;
        const testing::UnitTest &tests = *testing::UnitTest::GetInstance();
        all_skipped = tests.skipped_test_count() == tests.test_to_run_count();
        return emi::mpi::any(MPI_COMM_WORLD, failed || tests.test_to_run_count() == 0)
                   ? emi::Status::other
                   : emi::Status::done;
      });
  return status == 0 && all_skipped ? 77 : status;
}
