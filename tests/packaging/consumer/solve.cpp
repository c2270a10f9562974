// Solves a command file, and prints the first result of one variable.
#include <native_solver/simulation.h>

#include <iostream>

int main(int argc, char** argv) {
  using namespace aftershock::native_solver;
  if (argc != 3) return 2;
  const Simulation simulation = LoadSimulation(aftershock::har_io::ReadCommandFile(argv[1]), {});
  const Solution solution = MakeSolver(simulation, simulation.Setup()).Solve(simulation.Request());
  if (!solution.solved()) return 1;
  std::cout << solution.Of(simulation.model.FindVariable(argv[2]).value())[0] << '\n';
}
