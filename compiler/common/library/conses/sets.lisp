;;;; Lists as sets. The standard leaves the order of a result open, and here it is SBCL's.
;;;;
;;;; A test is always given the element of the first list and then that of the second. The functions that are allowed to
;;;; reuse the conses of their arguments do not.

(defun adjoin (item list &key key test test-not)
  (let ((key (optional-key key)))
    (if (member-by (keyed item) list (designated-test test test-not) key)
        list
        (cons item list))))

;; The key is used twice, so it is given a name.
(define-settled-call adjoin (item list &key key test)
  (let ((options (and test (list :test test))))
    `(if ,(if key
              `(flet ((%key (%x) (funcall ,key %x)))
                 (member (%key ,item) ,list :key #'%key ,@options))
              `(member ,item ,list ,@options))
         ,list
         (%cons ,item ,list))))

;; The kind of table that agrees with TEST, if there is one.
(defun set-table-kind (test)
  (cond ((eq test #'eql) 1)
        ((eq test #'equal) 2)
        ((eq test #'eq) 0)))

;; Whether a list is worth a table.
(defun long-set-p (list)
  (dotimes (count 32 t)
    (if (consp list) (pop list) (return nil))))

;; A function that says whether an element of the list ASKING is in LIST, or NIL if a plain MEMBER does. Two long lists
;; get a table, so that the work is not the product of their lengths. SWAPPED says that LIST is the caller's first list.
(defun membership-function (list asking test key swapped)
  (let ((kind (set-table-kind test)))
    (cond ((and kind (long-set-p asking) (long-set-p list))
           (let ((table (%make-table kind)))
             (dolist (element list)
               (%table-put table (keyed element) t))
             (lambda (element) (%table-get table (keyed element) nil))))
          ((and (eq test #'eql) (null key)) nil)
          (t (let ((test (if (and swapped (not kind)) (lambda (x y) (funcall test y x)) test)))
               (lambda (element) (member-by (keyed element) list test key)))))))

;; Runs BODY for each ELEMENT of LIST, with PRESENT true if it is in OTHER.
(defmacro do-memberships ((list other &optional swapped) result &body body)
  `(let ((present-p (membership-function ,other ,list test key ,swapped)))
     (dolist (element ,list ,result)
       (let ((present (if present-p (funcall present-p element) (member-eql element ,other))))
         ,@body))))

;; Pushes on to RESULT the elements of LIST that are not in OTHER.
(defun push-absent (list other result test key &optional swapped)
  (do-memberships (list other swapped) result
    (unless present
      (push element result))))

;; The elements of LIST that are in OTHER, last first.
(defun common-elements (list other test key &optional swapped)
  (let ((result '()))
    (do-memberships (list other swapped) result
      (when present
        (push element result)))))

(defmacro define-set-function (names &body body)
  `(progn
     (defun ,(first names) (list1 list2 &key key test test-not)
       (let ((test (designated-test test test-not))
             (key (optional-key key)))
         (checked-list list1)
         (checked-list list2)
         ,@body))
     ,@(when (second names)
         `((defun ,(second names) (list1 list2 &key key test test-not)
             (,(first names) list1 list2 :key key :test test :test-not test-not))))))

(define-set-function (union nunion)
  (let ((length1 (list-length* list1))
        (length2 (list-length* list2)))
    (cond ((null list1) list2)
          ((null list2) list1)
          ((<= length1 length2) (push-absent list2 list1 list1 test key t))
          (t (push-absent list1 list2 list2 test key)))))

(define-set-function (intersection)
  (if (<= (list-length* list1) (list-length* list2))
      (common-elements list1 list2 test key)
      (common-elements list2 list1 test key t)))

(define-set-function (nintersection)
  (common-elements list1 list2 test key))

(define-set-function (set-difference nset-difference)
  (if list2
      (push-absent list1 list2 '() test key)
      list1))

(define-set-function (set-exclusive-or)
  (cond ((null list1) list2)
        ((null list2) list1)
        (t (push-absent list2 list1 (push-absent list1 list2 '() test key) test key t))))

(define-set-function (nset-exclusive-or)
  (nreverse (push-absent list2 list1 (push-absent list1 list2 '() test key) test key t)))

(define-set-function (subsetp)
  (do-memberships (list1 list2) t
    (unless present
      (return nil))))

(fix-tests 2 'union 'nunion 'intersection 'nintersection 'set-difference 'nset-difference 'set-exclusive-or
           'nset-exclusive-or 'subsetp)
