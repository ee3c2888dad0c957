// Runs each upset by itself until an output differs, and prints it with that cycle.
// Arguments: the number of flip-flops, and the cycle to strike in.
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "Vcircuit.h"

int main(int, char** arguments) {
  const int flip_flops = std::stoi(arguments[1]);
  const size_t strike = std::stoi(arguments[2]);
  std::vector<uint64_t> stimulus;
  std::ifstream file("stimulus.csv");
  std::string row;
  std::getline(file, row);
  while (std::getline(file, row)) {
    stimulus.push_back(0);
    for (size_t at = 0; at < row.size(); at += 2) stimulus.back() |= uint64_t(row[at] - '0') << at / 2;
  }

  Vcircuit circuit;
  auto settle = [&](bool clock) { circuit.clk = clock, circuit.eval(); };
  std::vector<VlWide<4>> right;
  // Target -1 is the run without a fault.
  for (int target = -1; target < flip_flops; target++) {
    circuit.clear = 1, settle(0), settle(1), circuit.clear = 0;
    circuit.target = target;
    for (size_t cycle = 0; cycle < stimulus.size(); cycle++) {
      circuit.in = stimulus[cycle];
      circuit.strike = cycle + 1 == strike;
      settle(0);
      if (target < 0) {
        right.push_back(circuit.out);
      } else if (circuit.out != right[cycle]) {
        std::cout << target << ' ' << cycle << '\n';
        break;
      }
      settle(1);
    }
  }
}
