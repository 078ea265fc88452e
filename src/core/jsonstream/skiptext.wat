;; The loop of `skipText` in window.ts, 16 bytes at a time. The build assembles it.
(module
  ;; One chunk, and a page to spare for loads that reach past its end.
  (memory (export "memory") 5 5)

  (func (export "skipText") (param $at i32) (param $inList i32) (result i32)
    (local $block v128)
    (local $stops i32)
    (local $pair i32)
    (local $after i32)
    (loop $next
      (local.set $block (v128.load (local.get $at)))
      ;; A bit for each quote, backslash and control character.
      (local.set $stops
        (i8x16.bitmask
          (v128.or
            (v128.or
              (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x22)))
              (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x5c))))
            (i8x16.le_u (local.get $block) (i8x16.splat (i32.const 0x1f))))))
      (if (i32.eqz (local.get $stops))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $next)))
      (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $stops))))
      ;; Step over \n and \", the common escapes. The caller checks the others.
      (local.set $pair (i32.load16_u (local.get $at)))
      (if (i32.or
            (i32.eq (local.get $pair) (i32.const 0x6e5c))
            (i32.eq (local.get $pair) (i32.const 0x225c)))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 2)))
          (br $next)))
      ;; In a list, step from one line's closing quote over a comma, a line break and
      ;; the indentation into the next line.
      (if (i32.and
            (local.get $inList)
            (i32.eq (i32.load (local.get $at)) (i32.const 0x200a2c22)))
        (then
          (local.set $after (i32.add (local.get $at) (i32.const 4)))
          (local.set $after
            (i32.add
              (local.get $after)
              (i32.ctz
                (i32.xor
                  (i8x16.bitmask
                    (i8x16.eq (v128.load (local.get $after)) (i8x16.splat (i32.const 0x20))))
                  (i32.const -1)))))
          (if (i32.eq (i32.load8_u (local.get $after)) (i32.const 0x22))
            (then
              (local.set $at (i32.add (local.get $after) (i32.const 1)))
              (br $next))))))
    (local.get $at)))
