// Sends a study to a Slurm cluster: a job array of shards, and a merge that waits for them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace aftershock {

struct SlurmRequest {
  std::filesystem::path program;  // aftershock, as the nodes see it
  std::filesystem::path folder;
  std::size_t shards = 1;
  std::optional<std::size_t> at_once;  // how many shards may run together
  std::size_t jobs = 0;                // 0 for the processors that Slurm gives a shard
  std::string name;
  std::vector<std::string> run_arguments;   // the study and its options, with absolute paths
  std::vector<std::string> sbatch_options;  // the user's own, for both jobs
};

// Writes the job scripts into the folder "slurm" of the request's, where the logs go too.
class SlurmJobs {
 public:
  // Throws InputError, also for an sbatch option that would break the array.
  explicit SlurmJobs(SlurmRequest request);

  // What sbatch is given.
  std::vector<std::string> ArrayArguments() const;
  std::vector<std::string> MergeArguments(const std::string& array_job) const;

  // Returns the job's id. Throws InputError if there is no sbatch, and std::runtime_error with
  // Slurm's own words if it refuses the job.
  std::string Submit(const std::vector<std::string>& arguments) const;

  const std::filesystem::path& script_folder() const { return scripts_; }

 private:
  std::vector<std::string> SharedArguments(const std::string& job, const std::string& log) const;

  SlurmRequest request_;
  std::filesystem::path scripts_;
};

// The words as one line for a POSIX shell, quoted where they need it.
std::string ShellLine(const std::vector<std::string>& words);

}  // namespace aftershock
