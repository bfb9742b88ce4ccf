; dialect: common
; stress: no
; The checks that a counted loop makes ahead still fail at the turn where they would have.
(setf *print-pretty* nil)
(defun show (&rest values) (format t "~{~s~^ ~}~%" values))
(defun opaque (x) (read-from-string (prin1-to-string x)))

;; What is in a vector of ten zeros once FUNCTION has had it, and whether that failed.
(defun marks (function &rest arguments)
  (dotimes (turn 3000) (funcall function (make-array 10 :initial-element 0) 2 5 1))
  (let ((vector (make-array 10 :initial-element 0)))
    (list (handler-case (progn (apply function vector (opaque arguments)) :ended) (error () :failed)) vector)))

(defun upward (v from to k) (loop for i from from below to do (incf (aref v (+ i k))) (incf (aref v i))))
(show (marks #'upward 0 8 2) (marks #'upward 0 9 2) (marks #'upward 1 4 -2) (marks #'upward 50 50 0) (marks #'upward 0 3 1.0))
; => (:ENDED #(1 1 2 2 2 2 2 2 1 1)) (:FAILED #(1 1 2 2 2 2 2 2 1 1)) (:FAILED #(0 0 0 0 0 0 0 0 0 0)) (:ENDED #(0 0 0 0 0 0 0 0 0 0)) (:FAILED #(0 0 0 0 0 0 0 0 0 0))
(show (marks #'upward 0 2.5 1) (marks #'upward 8 2305843009213693951 0) (marks #'upward 1 3 2305843009213693951))
; => (:ENDED #(1 2 2 1 0 0 0 0 0 0)) (:FAILED #(0 0 0 0 0 0 0 0 2 2)) (:FAILED #(0 0 0 0 0 0 0 0 0 0))

(defun inclusive (v from to k) (do ((i from (1+ i))) ((> i to)) (incf (aref v i)) (incf (aref v (- to i)) k)))
(show (marks #'inclusive 0 9 1) (marks #'inclusive 1 10 1) (marks #'inclusive 9 9 1))
; => (:ENDED #(2 2 2 2 2 2 2 2 2 2)) (:FAILED #(0 2 2 2 2 2 2 2 2 2)) (:ENDED #(1 0 0 0 0 0 0 0 0 1))

(defun downward (v to from k) (loop for i from from downto to do (incf (aref v (- i k))) (incf (aref v i))))
(show (marks #'downward 0 9 0) (marks #'downward 0 9 1) (marks #'downward 1 10 1))
; => (:ENDED #(2 2 2 2 2 2 2 2 2 2)) (:FAILED #(1 2 2 2 2 2 2 2 2 1)) (:FAILED #(0 0 0 0 0 0 0 0 0 1))

(defun until-equal (v from to k) (do ((i from (1+ i))) ((eql i to)) (incf (aref v i) k) (incf (aref v (- 9 i)))))
(show (marks #'until-equal 0 10 1) (marks #'until-equal 7 3 1) (marks #'until-equal 7 nil 1))
; => (:ENDED #(2 2 2 2 2 2 2 2 2 2)) (:FAILED #(1 1 1 0 0 0 0 1 1 1)) (:FAILED #(1 1 1 0 0 0 0 1 1 1))

;; The product at the last turn wraps round to 0 in a word.
(defun strided (v from to k) (loop for i from from below to do (incf (aref v (* i k))) (incf (aref v 0))))
(show (marks #'strided 0 4 3) (marks #'strided 0 5 3) (marks #'strided 0 5 1152921504606846976) (marks #'strided -3 1 -3))
; => (:ENDED #(5 0 0 1 0 0 1 0 0 1)) (:FAILED #(5 0 0 1 0 0 1 0 0 1)) (:FAILED #(2 0 0 0 0 0 0 0 0 0)) (:ENDED #(5 0 0 1 0 0 1 0 0 1))

(defun stepped-first (v from to k) (let ((i from)) (loop while (< i to) do (incf i) (incf (aref v i) k) (incf (aref v (1- i))))))
(show (marks #'stepped-first 0 9 1) (marks #'stepped-first 5 10 1))
; => (:ENDED #(1 2 2 2 2 2 2 2 2 1)) (:FAILED #(0 0 0 0 0 1 2 2 2 1))

;;; A word that a loop carries is an integer wherever it is wanted

(defun mixed (seed count &optional every)
  (declare (type (unsigned-byte 64) seed))
  (let ((seen '()) (before seed))
    (dotimes (turn count (list seed before (eql seed before) (length seen) (first seen)))
      (setf before seed
            seed (ldb (byte 64 0) (+ (* seed 6364136223846793005) 1442695040888963407)))
      (when (and every (zerop (mod turn every)))
        (push (floor seed 3) seen)))))
(show (mixed 1 20000) (mixed 1 20000 7) (mixed 18446744073709551615 0) (mixed 5 1 1))
; => (10579850105631593249 18185147425716603994 NIL 0 NIL) (10579850105631593249 18185147425716603994 NIL 2858 3526616701877197749) (18446744073709551615 18446744073709551615 T 0 NIL) (14816632086413376816 5 NIL 1 4938877362137792272)
