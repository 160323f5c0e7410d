#!/usr/bin/env bash
# Prepares a case's mesh on a CPU node, so that no GPU waits for it. Allow 1 kB of memory for each cell.
#     mesh=$(sbatch --parsable prepare-mesh.sbatch wing.ini)
#     sbatch --dependency=afterok:"$mesh" many-nodes.sbatch wing.ini
#SBATCH --job-name=ponente-mesh
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --mem=64G
#SBATCH --time=01:00:00

ponente mesh "$@"
