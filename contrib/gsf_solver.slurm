#!/usr/bin/env bash
#SBATCH --job-name=gsf_solver
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem-per-cpu=500M
#SBATCH --time=01:00:00
#SBATCH --requeue
#
#   sbatch gsf_solver.slurm input.prm
#
# One rank per node with a thread per core; one rank per core gives the same numbers. All nodes
# must see the parameter file and the output folder. If the time runs out, submit the same command
# again: it carries on from the checkpoint. `gsf_solver --dry-run` estimates the time.
set -euo pipefail

export OPENBLAS_NUM_THREADS=1
# Without --mpi, Debian's srun starts copies that each run alone. `srun --mpi=list` has the choices.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  "${GSF_SOLVER:-gsf_solver}" "${1:?Usage: sbatch gsf_solver.slurm input.prm}" \
  --set "Threads=$SLURM_CPUS_PER_TASK"
