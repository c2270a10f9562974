// Which of a model's variables a new study might shock and report. These are guesses from the
// variables' sets and labels, for the user to check.
#pragma once

#include <string>
#include <vector>

#include "har_io/command_file.h"
#include "orchestrator/events/base_levels.h"
#include "orchestrator/events/loss_table.h"
#include "orchestrator/solvers/model_description.h"
#include "orchestrator/study/study.h"

namespace aftershock {

struct ShockSuggestion {
  std::string item;
  std::string label;
  double scale = -100;
  bool capital_stock = false;  // by its label or an element
  bool shocked = false;        // by the command file
};

// The exogenous variables whose dimensions fit the table, the likeliest first.
std::vector<ShockSuggestion> SuggestShocks(const ModelDescription& model,
                                           const har_io::CommandFile& commands,
                                           const LossTable& table);
// Without a model, only the command file's own shocks are known.
std::vector<ShockSuggestion> ShocksOf(const har_io::CommandFile& commands);

// With a label, and the settings of a price where it looks like one. `model` may be empty.
OutputSettings SuggestOutput(const ModelDescription& model, const std::string& item,
                             const BaseVariable* levels);

// A few quantities such as output, GDP and employment.
std::vector<std::string> SuggestOutputVariables(const ModelDescription& model,
                                                const LossTable& table);

}  // namespace aftershock
