; Finds the quickest way across a map, by Dijkstra's method.
;
; A step on to land (.) takes one hour, and a step into water (~) takes four. Rock (#) cannot be crossed.

(LOAD "heap.lisp")
(LOAD "grid.lisp")

(DEFUN STEP-HOURS (GROUND)
  (CASE GROUND
    ("#" NIL)
    ("~" 4)
    (OTHERWISE 1)))

; A route is a list of squares, the latest first, so routes that begin alike share their tails.
; The heap holds the routes to go on from, by their hours. The first to leave it for any square is the quickest there.
; Gives (hours . route), or NIL if there is no route.
(DEFUN QUICKEST (GRID START GOAL)
  (LET ((FRONTIER (MAKE-HEAP))
        (VISITED (MAKE-HASH-TABLE :TEST #'EQUAL)))
    (HEAP-ADD FRONTIER 0 (LIST START))
    (WHILE (NOT (HEAP-EMPTY-P FRONTIER))
      (LET* ((BEST (HEAP-TAKE FRONTIER))
             (HERE (CADR BEST)))
        (WHEN (EQUAL HERE GOAL)
          (RETURN BEST))
        (UNLESS (GETHASH HERE VISITED)
          (SETF (GETHASH HERE VISITED) T)
          (DOLIST (NEXT (NEIGHBOURS GRID HERE))
            (LET ((HOURS (STEP-HOURS (TERRAIN GRID NEXT))))
              (WHEN HOURS
                (HEAP-ADD FRONTIER (+ (CAR BEST) HOURS) (CONS NEXT (CDR BEST)))))))))))

; Draws the route from the square marked FROM to the one marked TO, and gives its hours.
(DEFUN TRAVEL (GRID FROM TO)
  (LET ((FOUND (QUICKEST GRID (LOCATE GRID FROM) (LOCATE GRID TO))))
    (COND (FOUND (PRINT-GRID GRID (SUBSEQ (CDR FOUND) 1 (1- (LENGTH (CDR FOUND)))))
                 (LIST (CAR FOUND) 'HOURS))
          (T '(NO ROUTE)))))

(DEFPARAMETER *VALLEY*
  (MAKE-GRID '("A..#.....~~~~...#..."
               ".#.#.###.~~~~.#.#.#."
               ".#...#...~~~..#...#B"
               ".#####.#..~~.#######"
               ".......#...~...#..C.")))

(TRAVEL *VALLEY* "A" "B")
; => A**#*****~~~~***#***
; => .#*#*###*~~~~*#*#*#*
; => .#***#..*~~~**#***#B
; => .#####.#*.~~*#######
; => .......#*****..#..C.
; => (40 HOURS)

(TRAVEL *VALLEY* "A" "C")  ; => (NO ROUTE)
