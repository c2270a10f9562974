// What a store hands on to shards and to a merge: plans, the model's description and files.
#include <fmt/format.h>

#include "orchestrator/store/rows.h"
#include "orchestrator/store/store.h"

namespace aftershock {
namespace {

using sql::Blob;
using sql::Query;

// These are made when first needed, so a store may lack them.
constexpr const char* kPlansTable =
    "CREATE TABLE IF NOT EXISTS plans (pass INTEGER PRIMARY KEY, fingerprint TEXT NOT NULL, "
    "asserting INTEGER NOT NULL, warnings TEXT NOT NULL, fit BLOB NOT NULL)";
constexpr const char* kFitPartsTable =
    "CREATE TABLE IF NOT EXISTS fit_parts (pass INTEGER NOT NULL, start INTEGER NOT NULL, "
    "bytes BLOB NOT NULL, PRIMARY KEY (pass, start))";
constexpr const char* kHeldTable =
    "CREATE TABLE IF NOT EXISTS held_solves (pass INTEGER NOT NULL, event INTEGER NOT NULL, "
    "solve INTEGER NOT NULL, key BLOB NOT NULL, PRIMARY KEY (pass, event, solve)) WITHOUT ROWID";
constexpr const char* kFactorArraysTable =
    "CREATE TABLE IF NOT EXISTS factor_arrays (kind TEXT NOT NULL, name TEXT NOT NULL, "
    "label TEXT NOT NULL, levels_name TEXT NOT NULL, sets TEXT NOT NULL, levels BLOB NOT NULL, "
    "pass INTEGER NOT NULL)";

// SQLite's blobs end at a billion bytes, so a longer file takes several rows.
constexpr std::size_t kLongestFilePart = 1U << 28;
// So does a fit. Its parts are shorter, since SQLite copies each when memory is at its scarcest.
constexpr std::size_t kLongestFitPart = 1U << 24;

std::string RoleOfFilePart(std::string_view role, std::size_t part) {
  return part == 0 ? std::string(role) : fmt::format("{}, part {}", role, part + 1);
}

}  // namespace

std::optional<StoredPlan> Store::PlanOf(std::size_t pass) const {
  if (!database_.HasTable("plans")) return std::nullopt;
  Query row(database_, "SELECT fingerprint, asserting, warnings, fit FROM plans WHERE pass = ?");
  if (!row.Run({pass})) return std::nullopt;
  StoredPlan plan{row.Text(0), row.Whole(1) != 0, StoredLines(row.Bytes(2)), row.Text(3)};
  if (plan.fit.size() != kLongestFitPart || !database_.HasTable("fit_parts")) return plan;
  Query part(database_, "SELECT bytes FROM fit_parts WHERE pass = ? ORDER BY start");
  for (bool more = part.Run({pass}); more; more = part.Next()) plan.fit += part.Bytes(0);
  return plan;
}

void Store::SetPlan(std::size_t pass, const StoredPlan& plan) {
  Transact([&] {
    database_.Execute(kPlansTable);
    const std::string_view fit = plan.fit;
    Query(database_, "REPLACE INTO plans VALUES (?, ?, ?, ?, ?)")
        .Run({pass, plan.fingerprint, std::size_t{plan.asserting}, LinesToStore(plan.warnings),
              Blob{fit.substr(0, kLongestFitPart)}});
    if (fit.size() < kLongestFitPart && !database_.HasTable("fit_parts")) return;
    database_.Execute(kFitPartsTable);
    Query(database_, "DELETE FROM fit_parts WHERE pass = ?").Run({pass});
    Query add(database_, "INSERT INTO fit_parts VALUES (?, ?, ?)");
    for (std::size_t start = kLongestFitPart; start < fit.size(); start += kLongestFitPart) {
      add.Run({pass, start, Blob{fit.substr(start, kLongestFitPart)}});
    }
  });
}

void Store::ClearPlans() {
  if (database_.HasTable("plans")) database_.Execute("DELETE FROM plans");
  if (database_.HasTable("fit_parts")) database_.Execute("DELETE FROM fit_parts");
}

std::vector<HeldSolve> Store::HeldSolves(std::size_t pass) const {
  std::vector<HeldSolve> solves;
  if (!database_.HasTable("held_solves")) return solves;
  Query row(database_, "SELECT event, solve, key FROM held_solves WHERE pass = ?");
  for (bool more = row.Run({pass}); more; more = row.Next()) {
    solves.push_back({row.Whole(0), row.Whole(1), HashInRow(row, 2)});
  }
  return solves;
}

void Store::AddHeldSolves(std::size_t pass, std::span<const HeldSolve> solves) {
  Transact([&] {
    database_.Execute(kHeldTable);
    Query insert(database_, "REPLACE INTO held_solves VALUES (?, ?, ?, ?)");
    for (const HeldSolve& held : solves) {
      insert.Run({pass, held.event, held.solve, Blob{held.key.view()}});
    }
  });
}

ModelDescription Store::Description(std::size_t pass) const {
  ModelDescription model{.method = Fact("method")};
  Query set(database_, "SELECT name, elements FROM model_sets ORDER BY position");
  for (bool more = set.Run(); more; more = set.Next()) {
    model.sets.push_back({set.Text(0), StoredLines(set.Bytes(1))});
  }
  Query row(
      database_,
      fmt::format("SELECT kind, name, label, levels_name, sets, levels FROM {} ORDER BY rowid",
                  pass == 0 ? "model_arrays" : fmt::format("factor_arrays WHERE pass = {}", pass)));
  for (bool more = row.Run(); more; more = row.Next()) {
    std::vector<std::size_t> sets;
    for (const std::string& name : StoredLines(row.Bytes(4))) {
      const std::optional<std::size_t> found = model.FindSet(name);
      if (!found) database_.RefuseAsDamaged("it lacks the set " + name);
      sets.push_back(*found);
    }
    if (row.Bytes(0) == "coefficient") {
      model.coefficients.push_back({row.Text(1), sets, row.Reals(5)});
    } else {
      model.variables.push_back({.name = row.Text(1),
                                 .label = row.Text(2),
                                 .levels_name = row.Text(3),
                                 .sets = sets,
                                 .change = row.Bytes(0) == "change",
                                 .levels = row.Reals(5)});
    }
  }
  return model;
}

void Store::AddDescription(const ModelDescription& model, std::size_t pass) {
  const auto set_names = [&](const std::vector<std::size_t>& sets) {
    std::string text;
    for (const std::size_t set : sets) text += model.sets[set].name + '\n';
    return text;
  };
  Transact([&] {
    if (pass == 0) {
      Query add_set(database_, "INSERT INTO model_sets VALUES (?, ?, ?)");
      for (std::size_t i = 0; i < model.sets.size(); ++i) {
        add_set.Run({i, model.sets[i].name, LinesToStore(model.sets[i].elements)});
      }
    } else {
      database_.Execute(kFactorArraysTable);
    }
    Query add(database_,
              pass == 0
                  ? "INSERT INTO model_arrays VALUES (?, ?, ?, ?, ?, ?)"
                  : fmt::format("INSERT INTO factor_arrays VALUES (?, ?, ?, ?, ?, ?, {})", pass));
    using std::literals::operator""sv;
    for (const ModelVariable& variable : model.variables) {
      add.Run({variable.change ? "change"sv : "percent"sv, variable.name, variable.label,
               variable.levels_name, set_names(variable.sets), sql::BlobOf(variable.levels)});
    }
    for (const ModelCoefficient& coefficient : model.coefficients) {
      add.Run({"coefficient"sv, coefficient.name, ""sv, ""sv, set_names(coefficient.sets),
               sql::BlobOf(coefficient.values)});
    }
  });
}

std::optional<StoredFile> Store::File(std::string_view role) const {
  Query row(database_, "SELECT name, bytes FROM files WHERE role = ?");
  std::optional<StoredFile> file;
  for (std::size_t part = 0; row.Run({RoleOfFilePart(role, part)}); ++part) {
    if (part == 0) file = {row.Text(0), ""};
    file->bytes += row.Bytes(1);
  }
  return file;
}

void Store::AddFile(std::string_view role, const StoredFile& file) {
  Query insert(database_, "INSERT INTO files VALUES (?, ?, ?)");
  for (std::size_t part = 0; part * kLongestFilePart <= file.bytes.size(); ++part) {
    insert.Run(
        {RoleOfFilePart(role, part), file.name,
         Blob{std::string_view(file.bytes).substr(part * kLongestFilePart, kLongestFilePart)}});
  }
}

void Store::ClearHandover() {
  Transact([&] {
    for (const std::string table :
         {"files", "model_sets", "model_arrays", "factor_arrays", "held_solves"}) {
      if (database_.HasTable(table)) database_.Execute("DELETE FROM " + table);
    }
  });
}

}  // namespace aftershock
