// Keeps a second run out of a folder of results.
#pragma once

#include <filesystem>
#include <memory>

namespace aftershock {

// The operating system holds the lock, so it ends with its process, however that ends.
class FolderLock {
 public:
  // Makes the folder. Throws InputError if it cannot, or if another process holds the lock.
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Removes a folder that it made, if nothing else was put there.
  ~FolderLock();

 private:
  struct Held;
  std::filesystem::path folder_;
  bool made_folder_ = false;
  std::unique_ptr<Held> held_;
};

}  // namespace aftershock
