// CaDiCaL throws when memory runs out, and Kissat aborts. Neither may cross into Rust, so every
// call that can allocate goes through here and comes back as FAILED instead.

#include <csetjmp>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace CaDiCaL {
class Solver {
public:
  int64_t get_statistic_value(const char *) const;
};
} // namespace CaDiCaL

extern "C" {
void *ccadical_init();
void ccadical_add(void *, int);
void ccadical_assume(void *, int);
void ccadical_phase(void *, int);
int ccadical_solve(void *);
int ccadical_val(void *, int);
int ccadical_failed(void *, int);
int ccadical_vars(void *);
int ccadical_declare_more_variables(void *, int);

void *kissat_init();
void kissat_add(void *, int);
void kissat_reserve(void *, int);
int kissat_solve(void *);
int kissat_value(void *, int);
void kissat_call_function_instead_of_abort(void (*)());
void kissat_write_already_open_file(void *, FILE *, const char *);
void kissat_init_proof(void *, void *, bool);
void kissat_release_proof(void *);
}

namespace {

const int FAILED = -1, SATISFIABLE = 10, UNSATISFIABLE = 20;

template <class Work> int catching(Work work) {
  try {
    return work();
  } catch (...) {
    return FAILED;
  }
}

thread_local std::jmp_buf *kissat_exit;

void leave_kissat() {
  if (kissat_exit)
    std::longjmp(*kissat_exit, 1);
  std::abort();
}

// Only Kissat's own C frames lie between the jump and its target.
template <class Work> int escaping(Work work) {
  static const bool installed = (kissat_call_function_instead_of_abort(leave_kissat), true);
  (void)installed;
  std::jmp_buf target;
  volatile int result = FAILED;
  kissat_exit = &target;
  if (!setjmp(target))
    result = work();
  kissat_exit = nullptr;
  return result;
}

} // namespace

extern "C" {

void *backsolve_cadical_new() {
  void *solver = nullptr;
  catching([&] { return solver = ccadical_init(), 0; });
  return solver;
}

int backsolve_cadical_add(void *solver, int vars, const int *lits, size_t count) {
  return catching([&] {
    if (vars > ccadical_vars(solver))
      ccadical_declare_more_variables(solver, vars - ccadical_vars(solver));
    for (size_t i = 0; i < count; i++)
      ccadical_add(solver, lits[i]);
    return 0;
  });
}

// Overwrites with 0 each assumption that an unsatisfiable answer does not need.
int backsolve_cadical_solve(void *solver, int *assumptions, size_t count, const int *phases,
                            size_t phase_count) {
  return catching([&] {
    for (size_t i = 0; i < phase_count; i++)
      ccadical_phase(solver, phases[i]);
    for (size_t i = 0; i < count; i++)
      ccadical_assume(solver, assumptions[i]);
    const int result = ccadical_solve(solver);
    if (result == SATISFIABLE)
      ccadical_val(solver, 1); // The first look at a model allocates it.
    for (size_t i = 0; result == UNSATISFIABLE && i < count; i++)
      if (!ccadical_failed(solver, assumptions[i]))
        assumptions[i] = 0;
    return result;
  });
}

// The C interface has no statistics. Its handle starts with two base classes and the solver.
int64_t backsolve_cadical_conflicts(void *handle) {
  struct Wrapper {
    void *learner, *terminator;
    CaDiCaL::Solver *solver;
  };
  return static_cast<Wrapper *>(handle)->solver->get_statistic_value("conflicts");
}

void *backsolve_kissat_new() {
  void *solver = nullptr;
  escaping([&] { return solver = kissat_init(), 0; });
  return solver;
}

// `storage` has room for Kissat's `struct file`, and outlives the solver.
int backsolve_kissat_trace(void *solver, void *storage, FILE *proof) {
  return escaping([&] {
    kissat_write_already_open_file(storage, proof, "proof");
    kissat_init_proof(solver, storage, false);
    return 0;
  });
}

int backsolve_kissat_end_trace(void *solver) {
  return escaping([&] { return kissat_release_proof(solver), 0; });
}

int backsolve_kissat_add(void *solver, int vars, const int *lits, size_t count) {
  return escaping([&] {
    kissat_reserve(solver, vars);
    for (size_t i = 0; i < count; i++)
      kissat_add(solver, lits[i]);
    return 0;
  });
}

int backsolve_kissat_solve(void *solver, bool *model, int vars) {
  return escaping([&] {
    const int result = kissat_solve(solver);
    for (int var = 1; result == SATISFIABLE && var <= vars; var++)
      model[var - 1] = kissat_value(solver, var) > 0;
    return result;
  });
}

} // extern "C"
