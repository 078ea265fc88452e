# Runs in the user's kernel, with packages that IRkernel itself needs.
to_json <- function(x) jsonlite::toJSON(x, auto_unbox = TRUE, digits = NA, null = "null", force = TRUE)

# R would print 1234567.89 as 1234568, and 100000 as 1e+05.
as_text <- function(value) {
  if (!is.numeric(value) || is.object(value)) return(format(value, trim = TRUE, justify = "none"))
  size <- abs(value[is.finite(value) & value != 0])
  # A number that ends is shown in full, and one such as 1/3 with R's usual digits.
  ends <- all(sprintf("%.15g", size) == sprintf("%.13g", size) | size == signif(size, 14))
  is_fixed <- all(size >= 1e-4 & size < 1e15)
  format(value, trim = TRUE, digits = if (ends) 15, scientific = if (is_fixed) FALSE else NA)
}

as_display <- function(value) {
  if (is.null(value) || (is.atomic(value) && is.null(dim(value)))) {
    text <- if (is.null(value)) "NULL" else as_text(value)
    return(list(data = list("text/plain" = paste(text, collapse = ", "))))
  }
  # Printing is what draws a ggplot or a lattice plot.
  IRdisplay::prepare_mimebundle(value)
}

# Its file does not tell: on Windows the device creates that before anything is drawn.
has_drawn <- function(device) {
  if (!device %in% grDevices::dev.list()) return(TRUE)
  grDevices::dev.set(device)
  name_of <- function(step) tryCatch(step[[2]][[1]]$name, error = function(e) NULL)
  settings <- c("C_par", "C_layout", "C_strWidth", "C_strHeight", "palette", "palette2")
  is_setting <- function(step) isTRUE(name_of(step) %in% settings)
  !all(vapply(grDevices::recordPlot()[[1]], is_setting, TRUE))
}

# A device of our own keeps a plot from appearing under another cell.
evaluate <- function(code) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  size <- c(getOption("repr.plot.width", 7), getOption("repr.plot.height", 7))
  previous <- grDevices::dev.cur()
  grDevices::png(file, size[1], size[2], units = "in", res = 96)
  device <- grDevices::dev.cur()
  grDevices::dev.control(displaylist = "enable")
  display <- tryCatch(
    as_display(eval(parse(text = code), globalenv())),
    finally = {
      is_plot <- has_drawn(device)
      grDevices::dev.off(device)
      if (previous > 1) grDevices::dev.set(previous)
    }
  )
  if (is_plot && file.exists(file)) {
    image <- gsub("\n", "", jsonlite::base64_enc(readBin(file, "raw", file.size(file))))
    display <- list(data = list("image/png" = image, "text/plain" = "plot"))
  }
  list(displays = list(display))
}

report <- function(code, limit) {
  result <- to_json(tryCatch(
    evaluate(code),
    error = function(e) list(error = list(name = "Error", message = conditionMessage(e)))
  ))
  size <- nchar(result, "bytes")
  if (size <= limit) result else to_json(list(tooLarge = list(size = size, limit = limit)))
}

function(request) {
  task <- jsonlite::fromJSON(request)
  results <- paste(vapply(task$codes, report, "", task$limit), collapse = ",")
  IRdisplay::publish_mimebundle(list("application/vnd.nbscribe.results" = paste0("[", results, "]")))
  invisible()
}
