# Prints, for each tree of a file, phangorn's length and its consistency and retention indices.
# Arguments: the matrix, its type (DNA, AA or STANDARD), and the trees.
suppressMessages(library(phangorn))
args <- commandArgs(trailingOnly = TRUE)

read_standard <- function(path) {
  # One taxon per line: its name, and then its cells, each "?" or the digits of its states.
  rows <- strsplit(readLines(path), "\t")
  cells <- do.call(rbind, lapply(rows, function(row) row[-1]))
  rownames(cells) <- sapply(rows, function(row) row[1])
  states <- as.character(0:9)
  tokens <- union(states, cells)
  contrast <- t(sapply(tokens, function(token) {
    as.numeric(token == "?" | states %in% strsplit(token, "")[[1]])
  }))
  dimnames(contrast) <- list(tokens, states)
  phyDat(cells, type = "USER", contrast = contrast)
}

data <- if (args[2] == "STANDARD") {
  read_standard(args[1])
} else {
  read.phyDat(args[1], format = "fasta", type = args[2])
}
trees <- read.tree(args[3], keep.multi = TRUE)
for (tree in trees) {
  length <- parsimony(tree, data, method = "sankoff")
  cost <- 1 - diag(attr(data, "nc"))
  cat(length, CI(tree, data, cost), RI(tree, data, cost), "\n")
}
