;;; Sorting and merging. A program can tell one method from another when elements tie, when its predicate is not a
;;; strict order, such as <=, or when it looks at a list that it has sorted. So these make the comparisons that SBCL
;;; makes: a merge sort from the top for lists, a heapsort for SORT of a vector, and a merge sort from the bottom for
;;; STABLE-SORT of one.

(defmacro precedes-p (x y)
  `(funcall predicate (funcall key ,x) (funcall key ,y)))

;;; Lists

;; Merges two lists that are not empty, by changing their links. An element of RIGHT goes first only if it must.
(defun merge-lists (left right predicate key)
  (let* ((head (list nil))
         (last head)
         (left-key (funcall key (car left)))
         (right-key (funcall key (car right))))
    (macrolet ((take (list list-key other)
                 `(progn (setq last (%set-cdr last ,list) ,list (cdr ,list))
                         (unless ,list
                           (%set-cdr last ,other)
                           (return (cdr head)))
                         (setq ,list-key (funcall key (car ,list))))))
      (loop (if (funcall predicate right-key left-key)
                (take right right-key left)
                (take left left-key right))))))

;; Sorts a list of two or three elements by moving them among its conses.
(defun sort-short-list (list predicate key)
  (let ((x (car list))
        (y (cadr list))
        (last (cddr list)))
    (when (precedes-p y x)
      (rotatef x y))
    (when (and last (precedes-p (car last) y))
      (rotatef y (car last))
      (when (precedes-p y x)
        (rotatef x y)))
    (setf (car list) x (cadr list) y)
    list))

;; Long halves that are already in order, either way round, are only joined.
(defun sort-list (list length predicate key)
  (if (<= length 3)
      (if (<= length 1) list (sort-short-list list predicate key))
      (let* ((half (ash length -1))
             (middle (nthcdr (1- half) list))
             (rest (shiftf (cdr middle) nil))
             (left (sort-list list half predicate key))
             (right (sort-list rest (- length half) predicate key)))
        ;; Any cons of a half leads to its last, and the one that was last before is often near it.
        (cond ((< length 8) (merge-lists left right predicate key))
              ((not (precedes-p (car right) (car (setq middle (last middle)))))
               (%set-cdr middle right)
               left)
              ((precedes-p (car (setq rest (last rest))) (car left))
               (%set-cdr rest left)
               right)
              (t (merge-lists left right predicate key))))))

;;; Vectors

;; Lets the element at ROOT sink to its place in a heap of SIZE elements.
(defun sift-down (data root size predicate key)
  (declare (fixnum root size))
  (let* ((element (%ref data root))
         (element-key (funcall key element)))
    (loop (let ((left (+ root root 1))
                (greatest root)
                (greatest-key element-key))
            (when (< left size)
              (let ((left-key (funcall key (%ref data left))))
                (when (funcall predicate element-key left-key)
                  (setq greatest left greatest-key left-key)))
              (when (and (< (1+ left) size) (funcall predicate greatest-key (funcall key (%ref data (1+ left)))))
                (setq greatest (1+ left))))
            (when (eq greatest root)
              (return))
            (%set data root (%ref data greatest))
            (%set data greatest element)
            (setq root greatest)))))

(defun heapsort (data size predicate key)
  (loop for root from (1- (ash size -1)) downto 0
        do (sift-down data root size predicate key))
  (loop for last from (1- size) above 0
        do (let ((greatest (%ref data 0)))
             (%set data 0 (%ref data last))
             (%set data last greatest)
             (sift-down data 0 last predicate key)))
  data)

;; Merges the runs of FROM that meet at MIDDLE into the same places of TO.
(defun merge-runs (from to start middle end predicate key)
  (let ((left start)
        (right middle))
    (loop for index from start below end
          do (cond ((and (< right end) (or (= left middle) (precedes-p (%ref from right) (%ref from left))))
                    (%set to index (%ref from right))
                    (incf right))
                   (t (%set to index (%ref from left))
                      (incf left))))))

;; The sorted elements end up in DATA or in a new vector, which is the result.
(defun merge-sort-vector (data size predicate key)
  (do ((other (blank-vector size (%kind data)))
       (width 1 (* width 2)))
      ((>= width size) data)
    (loop for start from 0 below size by (* width 2)
          do (merge-runs data other start (min size (+ start width)) (min size (+ start width width)) predicate key))
    (rotatef data other)))

;;; Any sequence

;; A simple vector that starts with the elements of VECTOR.
(defun sortable-data (vector)
  (if (eq (data-offset vector) 0) (array-data vector) (copy-seq vector)))

(defun store-sorted (vector sorted)
  (unless (eq sorted (array-data vector))
    (%copy-elements (array-data vector) (data-offset vector) sorted 0 (length vector)))
  vector)

(defmacro define-sort (name worker sort-vector)
  `(progn (defun ,worker (sequence predicate key)
            (let ((length (length sequence)))
              (if (listp sequence)
                  (sort-list sequence length predicate key)
                  (store-sorted sequence (,sort-vector (sortable-data sequence) length predicate key)))))
          (defun ,name (sequence predicate &key key)
            (,worker sequence (%callable predicate) (designated-key key)))
          (define-settled-call ,name (sequence predicate &key key)
            (list ',worker sequence (binary-form predicate) (key-form key)))))

(define-sort sort sort-sequence heapsort)
(define-sort stable-sort stable-sort-sequence merge-sort-vector)

(defun merge-sequences (type sequence1 sequence2 predicate key)
  (let ((kind (sequence-type-kind type))
        (left (sequence-as-list sequence1))
        (right (sequence-as-list sequence2)))
    (list-as-type (if (and left right) (merge-lists left right predicate key) (or left right)) kind type)))

(defun merge (type sequence1 sequence2 predicate &key key)
  (merge-sequences type sequence1 sequence2 (%callable predicate) (designated-key key)))

(define-settled-call merge (type sequence1 sequence2 predicate &key key)
  `(merge-sequences ,type ,sequence1 ,sequence2 ,(binary-form predicate) ,(key-form key)))
