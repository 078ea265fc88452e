;; Splits a notebook into the shapes of its cells; see outline.ts. The build assembles it.
;;
;; Each function takes the address of some JSON, checks it, and gives the address after it.
;; It traps on whatever is wrong or unusual, which is then left to the general reader.
;; A zero follows the text, and stops every loop.
(module
  (import "layout" "memory" (memory 1))
  (import "layout" "spans" (global $firstSpans i32))
  (import "layout" "shapes" (global $firstShape i32))

  ;; The keys of a cell's slots in their order, and the others that count, 32 bytes apart.
  (data (i32.const 0) "source\"")
  (data (i32.const 32) "id\"")
  (data (i32.const 64) "execution_count\"")
  (data (i32.const 96) "outputs\"")
  (data (i32.const 128) "cells\"")
  (data (i32.const 160) "metadata\"")
  (data (i32.const 192) "widgets\"")

  ;; What is between the brackets of the list of cells, and where the next shape goes.
  (global $cellsStart (export "cellsStart") (mut i32) (i32.const 0))
  (global $cellsEnd (export "cellsEnd") (mut i32) (i32.const 0))
  (global $shapesEnd (export "shapesEnd") (mut i32) (i32.const 0))
  ;; Where the state of the widgets lies, or zeros.
  (global $widgetsStart (export "widgetsStart") (mut i32) (i32.const 0))
  (global $widgetsEnd (export "widgetsEnd") (mut i32) (i32.const 0))
  (global $hasMetadata (mut i32) (i32.const 0))
  (global $spans (mut i32) (i32.const 0))
  (global $crlf (mut i32) (i32.const 0))
  (global $hasEscape (mut i32) (i32.const 0))
  ;; The index of the last key among those above, or 7.
  (global $key (mut i32) (i32.const 0))

  (func (export "outline") (param $at i32) (param $end i32) (param $crlf i32)
    (global.set $crlf (local.get $crlf))
    (global.set $cellsStart (i32.const 0))
    (global.set $hasMetadata (i32.const 0))
    (global.set $widgetsStart (i32.const 0))
    (global.set $widgetsEnd (i32.const 0))
    (global.set $spans (global.get $firstSpans))
    (global.set $shapesEnd (global.get $firstShape))
    (local.set $at (call $expect (local.get $at) (i32.const 0x7b)))
    (loop $member
      (local.set $at (call $knownKey (local.get $at)))
      (local.set $at
        (call $space
          (if (result i32) (i32.eq (global.get $key) (i32.const 4))
            (then (call $cells (local.get $at)))
            (else
              (if (result i32) (i32.eq (global.get $key) (i32.const 5))
                (then (call $metadata (local.get $at)))
                (else (call $value (local.get $at) (i32.const 0))))))))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $member))))
    (local.set $at (call $space (call $expect (local.get $at) (i32.const 0x7d))))
    (if (i32.or (i32.ne (local.get $at) (local.get $end)) (i32.eqz (global.get $cellsStart)))
      (then unreachable)))

  ;; Write each cell by its template, and a comma after it. The list from `$cell` to `$last` has
  ;; the address of each one's template, which ends in a pair of -1; outline.ts makes them.
  (func (export "fill") (param $at i32) (param $limit i32) (param $cell i32) (param $last i32)
    (result i32)
    (local $spans i32) (local $piece i32) (local $span i32) (local $length i32)
    (local.set $spans (global.get $firstSpans))
    (loop $nextCell
      (local.set $piece (i32.load (local.get $cell)))
      (loop $nextPiece
        (local.set $span
          (select
            (local.get $piece)
            (i32.add (local.get $spans) (i32.shl (i32.load offset=4 (local.get $piece)) (i32.const 3)))
            (i32.load (local.get $piece))))
        (local.set $length (i32.sub (i32.load offset=4 (local.get $span)) (i32.load (local.get $span))))
        (if (i32.ge_u (i32.add (local.get $at) (local.get $length)) (local.get $limit))
          (then unreachable))
        (memory.copy (local.get $at) (i32.load (local.get $span)) (local.get $length))
        (local.set $at (i32.add (local.get $at) (local.get $length)))
        (local.set $piece (i32.add (local.get $piece) (i32.const 8)))
        (br_if $nextPiece (i32.ne (i32.load (local.get $piece)) (i32.const -1))))
      (i32.store8 (local.get $at) (i32.const 0x2c))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (local.set $spans (i32.add (local.get $spans) (i32.const 32)))
      (local.set $cell (i32.add (local.get $cell) (i32.const 4)))
      (br_if $nextCell (i32.lt_u (local.get $cell) (local.get $last))))
    (local.get $at))

  (func $metadata (param $at i32) (result i32)
    (local $start i32)
    (if (global.get $hasMetadata) (then unreachable))
    (global.set $hasMetadata (i32.const 1))
    (local.set $at (call $space (call $expect (local.get $at) (i32.const 0x7b))))
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x7d))
      (then
        (loop $member
          (local.set $start (call $knownKey (local.get $at)))
          (local.set $at (call $value (local.get $start) (i32.const 0)))
          (if (i32.eq (global.get $key) (i32.const 6))
            (then
              (if (global.get $widgetsStart) (then unreachable))
              (global.set $widgetsStart (local.get $start))
              (global.set $widgetsEnd (local.get $at))))
          (local.set $at (call $space (local.get $at)))
          (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c))
            (then
              (local.set $at (i32.add (local.get $at) (i32.const 1)))
              (br $member))))))
    (call $expect (local.get $at) (i32.const 0x7d)))

  (func $cells (param $at i32) (result i32)
    (if (global.get $cellsStart) (then unreachable))
    (local.set $at (call $expect (local.get $at) (i32.const 0x5b)))
    (global.set $cellsStart (local.get $at))
    (loop $item
      (local.set $at (call $space (call $cell (call $space (local.get $at)))))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $item))))
    (global.set $cellsEnd (local.get $at))
    (call $expect (local.get $at) (i32.const 0x5d)))

  ;; Notes the start and end of each slot. The shape is a letter with a bit for each slot that
  ;; was cut out, the cell's text with 0 in their place, and a zero.
  (func $cell (param $at i32) (result i32)
    (local $letter i32) (local $copied i32) (local $seen i32) (local $cut i32)
    (local $slot i32) (local $start i32) (local $span i32)
    (if (i32.ge_u (global.get $spans) (global.get $firstShape)) (then unreachable))
    (local.set $letter (global.get $shapesEnd))
    (global.set $shapesEnd (i32.add (local.get $letter) (i32.const 1)))
    (local.set $copied (local.get $at))
    (local.set $at (call $expect (local.get $at) (i32.const 0x7b)))
    (loop $member
      (local.set $start (call $knownKey (local.get $at)))
      (local.set $slot (global.get $key))
      (local.set $at (i32.const 0))
      (if (i32.lt_u (local.get $slot) (i32.const 4))
        (then
          (if (i32.and (local.get $seen) (i32.shl (i32.const 1) (local.get $slot)))
            (then unreachable))
          (local.set $seen (i32.or (local.get $seen) (i32.shl (i32.const 1) (local.get $slot))))
          (local.set $at (call $slot (local.get $start) (local.get $slot)))))
      (if (local.get $at)
        (then
          (local.set $cut (i32.or (local.get $cut) (i32.shl (i32.const 1) (local.get $slot))))
          (local.set $span (i32.add (global.get $spans) (i32.shl (local.get $slot) (i32.const 3))))
          (i32.store (local.get $span) (local.get $start))
          (i32.store offset=4 (local.get $span) (local.get $at))
          (call $toShape (local.get $copied) (local.get $start) (i32.const 0x30))
          (local.set $copied (local.get $at)))
        (else (local.set $at (call $value (local.get $start) (i32.const 0)))))
      (local.set $at (call $space (local.get $at)))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $member))))
    (local.set $at (call $expect (local.get $at) (i32.const 0x7d)))
    (call $toShape (local.get $copied) (local.get $at) (i32.const 0))
    (i32.store8 (local.get $letter) (i32.or (local.get $cut) (i32.const 0x40)))
    (global.set $spans (i32.add (global.get $spans) (i32.const 32)))
    (local.get $at))

  ;; Add some text and one more byte to the shape. The end of the memory limits that.
  (func $toShape (param $start i32) (param $end i32) (param $byte i32)
    (local $length i32)
    (local.set $length (i32.sub (local.get $end) (local.get $start)))
    (memory.copy (global.get $shapesEnd) (local.get $start) (local.get $length))
    (i32.store8 (i32.add (global.get $shapesEnd) (local.get $length)) (local.get $byte))
    (global.set $shapesEnd
      (i32.add (global.get $shapesEnd) (i32.add (local.get $length) (i32.const 1)))))

  ;; 0 unless the value can be cut out: outputs if there are any, and others if the writer
  ;; would spell them as they are.
  (func $slot (param $at i32) (param $slot i32) (result i32)
    (local $byte i32)
    (local.set $byte (i32.load8_u (local.get $at)))
    (block $none
      (block $outputs
        (block $count
          (block $id
            (block $source (br_table $source $id $count $outputs (local.get $slot)))
            (br_if $none (i32.ne (local.get $byte) (i32.const 0x5b)))
            (return (call $lines (i32.add (local.get $at) (i32.const 1)))))
          (br_if $none (i32.ne (local.get $byte) (i32.const 0x22)))
          (global.set $hasEscape (i32.const 0))
          (local.set $at (call $text (i32.add (local.get $at) (i32.const 1))))
          (br_if $none (global.get $hasEscape))
          (return (local.get $at)))
        (br_if $none (i32.gt_u (i32.sub (local.get $byte) (i32.const 0x30)) (i32.const 9)))
        (return (call $number (local.get $at))))
      (br_if $none (i32.ne (local.get $byte) (i32.const 0x5b)))
      (br_if $none
        (i32.eq
          (i32.load8_u (call $space (i32.add (local.get $at) (i32.const 1))))
          (i32.const 0x5d)))
      (return (call $value (local.get $at) (i32.const 0))))
    (i32.const 0))

  ;; A source after its bracket, or 0 unless it is what `LAID_OUT` in source.ts describes.
  (func $lines (param $at i32) (result i32)
    (local $block v128) (local $stops i32) (local $next i32) (local $isEnded i32)
    (block $other
      (loop $line
        (br_if $other (i32.eqz (local.tee $at (call $newline (local.get $at)))))
        ;; Four spaces and a quote, but not two.
        (br_if $other (i32.ne (i32.load (local.get $at)) (i32.const 0x20202020)))
        (br_if $other (i32.ne (i32.load8_u offset=4 (local.get $at)) (i32.const 0x22)))
        (br_if $other (i32.eq (i32.load8_u offset=5 (local.get $at)) (i32.const 0x22)))
        (local.set $at (i32.add (local.get $at) (i32.const 5)))
        ;; `check` must see a line that starts with <<<<, which may be a conflict's marker.
        (br_if $other (i32.eq (i32.load (local.get $at)) (i32.const 0x3c3c3c3c)))
        (loop $text
          (local.set $block (v128.load (local.get $at)))
          ;; A signed comparison finds control characters, and all that is not ASCII.
          (local.set $stops
            (i8x16.bitmask
              (v128.or
                (v128.or
                  (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x22)))
                  (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x5c))))
                (i8x16.lt_s (local.get $block) (i8x16.splat (i32.const 0x20))))))
          (if (i32.eqz (local.get $stops))
            (then
              (local.set $at (i32.add (local.get $at) (i32.const 16)))
              (br $text)))
          (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $stops))))
          (local.set $next (i32.load16_u (local.get $at)))
          ;; \" and \\ and \t
          (if (i32.or
                (i32.or
                  (i32.eq (local.get $next) (i32.const 0x225c))
                  (i32.eq (local.get $next) (i32.const 0x5c5c)))
                (i32.eq (local.get $next) (i32.const 0x745c)))
            (then
              (local.set $at (i32.add (local.get $at) (i32.const 2)))
              (br $text)))
          (if (i32.and (local.get $next) (i32.const 0x80))
            (then
              ;; Python breaks lines at U+0085, U+2028 and U+2029 too.
              (br_if $other (i32.eq (local.get $next) (i32.const 0x85c2)))
              (br_if $other
                (i32.eq
                  (i32.and (i32.load (local.get $at)) (i32.const 0xfeffff))
                  (i32.const 0xa880e2)))
              (local.set $at (i32.add (local.get $at) (i32.const 1)))
              (br $text))))
        (local.set $isEnded (i32.eq (local.get $next) (i32.const 0x6e5c)))
        (local.set $at (i32.add (local.get $at) (i32.shl (local.get $isEnded) (i32.const 1))))
        (br_if $other (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x22)))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (if (i32.and (local.get $isEnded) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c)))
          (then
            (local.set $at (i32.add (local.get $at) (i32.const 1)))
            (br $line))))
      (br_if $other (i32.eqz (local.tee $at (call $newline (local.get $at)))))
      ;; Three spaces and the bracket.
      (br_if $other (i32.ne (i32.load (local.get $at)) (i32.const 0x5d202020)))
      (return (i32.add (local.get $at) (i32.const 4))))
    (i32.const 0))

  ;; 0 unless it is the line ending that will be written.
  (func $newline (param $at i32) (result i32)
    (select
      (i32.add (local.get $at) (i32.add (global.get $crlf) (i32.const 1)))
      (i32.const 0)
      (select
        (i32.eq (i32.load16_u (local.get $at)) (i32.const 0x0a0d))
        (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x0a))
        (global.get $crlf))))

  ;; A key up to its value. Sets `$key`, so an escape must not disguise it.
  (func $knownKey (param $at i32) (result i32)
    (local $start i32) (local $name i32) (local $same i32)
    (global.set $hasEscape (i32.const 0))
    (local.set $start (call $expect (local.get $at) (i32.const 0x22)))
    (local.set $at (call $text (local.get $start)))
    (if (global.get $hasEscape) (then unreachable))
    (block $found
      (loop $next
        (local.set $same
          (i32.ctz
            (i32.xor
              (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (v128.load (local.get $name))))
              (i32.const -1))))
        (br_if $found (i32.ge_u (local.get $same) (i32.sub (local.get $at) (local.get $start))))
        (local.set $name (i32.add (local.get $name) (i32.const 32)))
        (br_if $next (i32.le_u (local.get $name) (i32.const 192)))))
    (global.set $key (i32.shr_u (local.get $name) (i32.const 5)))
    (call $space (call $expect (local.get $at) (i32.const 0x3a))))

  (func $value (param $at i32) (param $depth i32) (result i32)
    (local $byte i32) (local $close i32) (local $word i32)
    (local.set $byte (i32.load8_u (local.get $at)))
    (if (i32.eq (local.get $byte) (i32.const 0x22))
      (then (return (call $text (i32.add (local.get $at) (i32.const 1))))))
    ;; [ or {, each of which is two below its partner.
    (if (i32.eq (i32.or (local.get $byte) (i32.const 0x20)) (i32.const 0x7b))
      (then
        (if (i32.gt_u (local.get $depth) (i32.const 64)) (then unreachable))
        (local.set $close (i32.add (local.get $byte) (i32.const 2)))
        (local.set $at (call $space (i32.add (local.get $at) (i32.const 1))))
        (if (i32.ne (i32.load8_u (local.get $at)) (local.get $close))
          (then
            (loop $member
              (if (i32.eq (local.get $byte) (i32.const 0x7b))
                (then
                  (local.set $at (call $text (call $expect (local.get $at) (i32.const 0x22))))
                  (local.set $at (call $space (call $expect (local.get $at) (i32.const 0x3a))))))
              (local.set $at (call $value (local.get $at) (i32.add (local.get $depth) (i32.const 1))))
              (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x2c))
                (then (local.set $at (call $space (local.get $at)))))
              (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2c))
                (then
                  (local.set $at (call $space (i32.add (local.get $at) (i32.const 1))))
                  (br $member))))))
        (return (call $expect (local.get $at) (local.get $close)))))
    (local.set $word (i32.load (local.get $at)))
    ;; null, true and false
    (if (i32.or
          (i32.eq (local.get $word) (i32.const 0x6c6c756e))
          (i32.eq (local.get $word) (i32.const 0x65757274)))
      (then (return (i32.add (local.get $at) (i32.const 4)))))
    (if (i32.and
          (i32.eq (local.get $byte) (i32.const 0x66))
          (i32.eq (i32.load offset=1 (local.get $at)) (i32.const 0x65736c61)))
      (then (return (i32.add (local.get $at) (i32.const 5)))))
    (call $number (i32.add (local.get $at) (i32.eq (local.get $byte) (i32.const 0x2d)))))

  ;; A number after its sign.
  (func $number (param $at i32) (result i32)
    (local $byte i32)
    (local.set $at
      (if (result i32) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x30))
        (then (i32.add (local.get $at) (i32.const 1)))
        (else (call $digits (local.get $at)))))
    (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2e))
      (then (local.set $at (call $digits (i32.add (local.get $at) (i32.const 1))))))
    (if (i32.ne (i32.or (i32.load8_u (local.get $at)) (i32.const 0x20)) (i32.const 0x65))
      (then (return (local.get $at))))
    (local.set $byte (i32.load8_u offset=1 (local.get $at)))
    (call $digits
      (i32.add
        (i32.add (local.get $at) (i32.const 1))
        (i32.or
          (i32.eq (local.get $byte) (i32.const 0x2b))
          (i32.eq (local.get $byte) (i32.const 0x2d))))))

  (func $digits (param $at i32) (result i32)
    (if (i32.gt_u (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30)) (i32.const 9))
      (then unreachable))
    (loop $digit
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (br_if $digit
        (i32.le_u (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30)) (i32.const 9))))
    (local.get $at))

  ;; A string after its opening quote.
  (func $text (param $at i32) (result i32)
    (local $block v128) (local $stops i32) (local $byte i32)
    (local $quotes v128) (local $backslashes v128) (local $controls v128)
    (local.set $quotes (i8x16.splat (i32.const 0x22)))
    (local.set $backslashes (i8x16.splat (i32.const 0x5c)))
    (local.set $controls (i8x16.splat (i32.const 0x1f)))
    (loop $next
      (local.set $block (v128.load (local.get $at)))
      (local.set $stops
        (i8x16.bitmask
          (v128.or
            (v128.or
              (i8x16.eq (local.get $block) (local.get $quotes))
              (i8x16.eq (local.get $block) (local.get $backslashes)))
            (i8x16.le_u (local.get $block) (local.get $controls)))))
      (if (i32.eqz (local.get $stops))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $next)))
      (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $stops))))
      (local.set $byte (i32.load8_u (local.get $at)))
      (if (i32.eq (local.get $byte) (i32.const 0x5c))
        (then
          (global.set $hasEscape (i32.const 1))
          (local.set $at
            (if (result i32) (i32.eq (i32.load8_u offset=1 (local.get $at)) (i32.const 0x6e))
              (then (i32.add (local.get $at) (i32.const 2)))
              (else (call $escape (i32.add (local.get $at) (i32.const 1))))))
          (br $next))))
    (if (i32.ne (local.get $byte) (i32.const 0x22)) (then unreachable))
    (i32.add (local.get $at) (i32.const 1)))

  ;; An escape after its backslash.
  (func $escape (param $at i32) (result i32)
    (local $byte i32) (local $end i32)
    (local.set $byte (i32.load8_u (local.get $at)))
    (if (v128.any_true
          (i8x16.eq
            (i8x16.splat (local.get $byte))
            ;; " \ / b f n r t, twice
            (v128.const i64x2 0x74726e66622f5c22 0x74726e66622f5c22)))
      (then (return (i32.add (local.get $at) (i32.const 1)))))
    (if (i32.ne (local.get $byte) (i32.const 0x75)) (then unreachable))
    (local.set $end (i32.add (local.get $at) (i32.const 4)))
    (loop $hex
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (local.set $byte (i32.load8_u (local.get $at)))
      (if (i32.and
            (i32.gt_u (i32.sub (local.get $byte) (i32.const 0x30)) (i32.const 9))
            (i32.gt_u
              (i32.sub (i32.or (local.get $byte) (i32.const 0x20)) (i32.const 0x61))
              (i32.const 5)))
        (then unreachable))
      (br_if $hex (i32.lt_u (local.get $at) (local.get $end))))
    (i32.add (local.get $at) (i32.const 1)))

  ;; White space, and then this byte.
  (func $expect (param $at i32) (param $byte i32) (result i32)
    (if (i32.ne (i32.load8_u (local.get $at)) (local.get $byte))
      (then
        (local.set $at (call $space (local.get $at)))
        (if (i32.ne (i32.load8_u (local.get $at)) (local.get $byte)) (then unreachable))))
    (i32.add (local.get $at) (i32.const 1)))

  (func $space (param $at i32) (result i32)
    (local $byte i32)
    (loop $next
      (local.set $byte (i32.load8_u (local.get $at)))
      ;; The constant has a bit for the tab, the line feed, the carriage return and the space.
      (if (i32.and
            (i32.le_u (local.get $byte) (i32.const 0x20))
            (i32.wrap_i64 (i64.shr_u (i64.const 0x100002600) (i64.extend_i32_u (local.get $byte)))))
        (then
          ;; Pass it, and up to eight spaces of indentation.
          (local.set $at
            (i32.add
              (i32.add (local.get $at) (i32.const 1))
              (i32.shr_u
                (i32.wrap_i64
                  (i64.ctz (i64.xor (i64.load offset=1 (local.get $at)) (i64.const 0x2020202020202020))))
                (i32.const 3))))
          (br $next))))
    (local.get $at)))
