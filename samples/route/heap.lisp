; A priority queue, as a binary heap in a vector that grows.
;
; A heap is a pair (count . slots), and each of the first `count` slots holds an entry (priority . item).
; The children of slot i are slots 2i+1 and 2i+2, and no child has a lower priority than its parent.

; A macro that expands to a place is a place itself, so SETF and INCF work on these.
(DEFMACRO HEAP-COUNT (HEAP) `(CAR ,HEAP))
(DEFMACRO HEAP-SLOTS (HEAP) `(CDR ,HEAP))

(DEFUN MAKE-HEAP () (CONS 0 (MAKE-ARRAY 4)))

(DEFUN HEAP-EMPTY-P (HEAP) (ZEROP (HEAP-COUNT HEAP)))

(DEFUN HEAP-ADD (HEAP PRIORITY ITEM)
  (LET ((END (HEAP-COUNT HEAP)))
    (WHEN (= END (LENGTH (HEAP-SLOTS HEAP)))
      (SETF (HEAP-SLOTS HEAP) (DOUBLED (HEAP-SLOTS HEAP))))
    (SETF (AREF (HEAP-SLOTS HEAP) END) (CONS PRIORITY ITEM))
    (INCF (HEAP-COUNT HEAP))
    (SIFT-UP (HEAP-SLOTS HEAP) END)))

; Removes the entry with the lowest priority, and gives it.
(DEFUN HEAP-TAKE (HEAP)
  (LET ((SLOTS (HEAP-SLOTS HEAP))
        (END (DECF (HEAP-COUNT HEAP))))
    (SWAP SLOTS 0 END)
    (SIFT-DOWN SLOTS 0 END)
    (AREF SLOTS END)))

(DEFUN DOUBLED (SLOTS)
  (LET ((LARGER (MAKE-ARRAY (* 2 (LENGTH SLOTS)))))
    (DOTIMES (I (LENGTH SLOTS) LARGER)
      (SETF (AREF LARGER I) (AREF SLOTS I)))))

(DEFUN SIFT-UP (SLOTS I)
  (LET ((PARENT (FLOOR (1- I) 2)))
    (WHEN (AND (> I 0) (LOWER-P SLOTS I PARENT))
      (SWAP SLOTS I PARENT)
      (SIFT-UP SLOTS PARENT))))

(DEFUN SIFT-DOWN (SLOTS I END)
  (LET* ((LEFT (1+ (* 2 I)))
         (RIGHT (1+ LEFT))
         (CHILD (IF (AND (< RIGHT END) (LOWER-P SLOTS RIGHT LEFT)) RIGHT LEFT)))
    (WHEN (AND (< CHILD END) (LOWER-P SLOTS CHILD I))
      (SWAP SLOTS I CHILD)
      (SIFT-DOWN SLOTS CHILD END))))

(DEFUN LOWER-P (SLOTS I J)
  (< (CAR (AREF SLOTS I)) (CAR (AREF SLOTS J))))

(DEFUN SWAP (SLOTS I J)
  (LET ((KEPT (AREF SLOTS I)))
    (SETF (AREF SLOTS I) (AREF SLOTS J)
          (AREF SLOTS J) KEPT)))
