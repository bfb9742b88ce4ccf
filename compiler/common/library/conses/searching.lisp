;;;; MEMBER and association lists.

;;; The three searches. Each gives its result at the first IT that passes TEST.

(defmacro search-elements (list test)
  `(do ((tail ,list (cdr tail)))
       ((null tail) nil)
     (let ((it (car tail)))
       (when ,test
         (return tail)))))

(defmacro search-pairs (part list test)
  `(dolist (pair ,list nil)
     (when pair
       (let ((it (,part pair)))
         (when ,test
           (return pair))))))

(defmacro search-cars (list test)
  `(search-pairs car ,list ,test))

(defmacro search-cdrs (list test)
  `(search-pairs cdr ,list ,test))

;; The function for a test that has one of its own. A symbol or a fixnum is EQL only to itself.
(defun quick-search-function (item options eq eql equal)
  (let ((test (cond ((null options) 'eql)
                    ((and (eq (first options) :test)
                          (null (cddr options))
                          (or (marked-p 'function (second options)) (marked-p 'quote (second options))))
                     (second (second options))))))
    (cond ((not (member-eq test '(eq eql equal))) nil)
          ((or (eq test 'eq) (keywordp item) (and (marked-p 'quote item) (symbolp (second item)))) eq)
          ((eq test 'eql) eql)
          (t equal))))

;; A search among a few constants that are EQUAL only to themselves needs no loop.
(defun constant-member-form (item list)
  (let ((elements (and (marked-p 'quote list) (second list))))
    (when (and (consp elements)
               (proper-list-p elements)
               (null (nthcdr 6 elements))
               (dolist (element elements t)
                 (unless (or (symbolp element) (%fixnump element) (characterp element))
                   (return nil))))
      (once-only (item)
        `(cond ,@(maplist (lambda (tail) `((%eq ,item ',(car tail)) ',tail)) elements))))))

(defmacro define-list-search (search (name if if-not) (eq eql equal by where))
  `(progn
     ,@(unless (%function eq)
         `((defun ,eq (item list)
             (,search list (eq item it)))))
     (defun ,eql (item list)
       (if (or (symbolp item) (%fixnump item) (consp item))
           (,search list (eq item it))
           (,search list (eql item it))))
     (defun ,equal (item list)
       (if (or (symbolp item) (%fixnump item))
           (,search list (eq item it))
           (,search list (item-equal-p item it))))
     (defun ,by (item list test key)
       (cond (key (,search list (funcall test item (funcall key it))))
             ((eq test #'eql) (,eql item list))
             ((eq test #'equal) (,equal item list))
             (t (,search list (funcall test item it)))))
     (defun ,where (match list)
       (,search list (funcall match it)))

     (defun ,name (item list &key key test test-not)
       (,by item list (designated-test test test-not) (optional-key key)))
     (defun ,if (predicate list &key key)
       (,where (predicate-match predicate key nil) list))
     (defun ,if-not (predicate list &key key)
       (,where (predicate-match predicate key t) list))

     (define-compiler-macro ,name (&whole form item list &rest options &environment environment)
       (let ((function (quick-search-function item options ',eq ',eql ',equal)))
         (cond ((null function)
                (funcall (settler (item list &key key test) (list ',where (item-match-form item test key) list))
                         form environment))
               ,@(and (eq name 'member) '(((constant-member-form item list))))
               (t (list function item list)))))
     (define-settled-call ,if (predicate list &key key)
       (list ',where (predicate-match-form predicate key nil) list))
     (define-settled-call ,if-not (predicate list &key key)
       (list ',where (predicate-match-form predicate key t) list))))

(define-list-search search-elements (member member-if member-if-not)
  (member-eq member-eql member-equal member-by member-where))
(define-list-search search-cars (assoc assoc-if assoc-if-not) (assoc-eq assoc-eql assoc-equal assoc-by assoc-where))
(define-list-search search-cdrs (rassoc rassoc-if rassoc-if-not)
  (rassoc-eq rassoc-eql rassoc-equal rassoc-by rassoc-where))

;;; Making association lists.

(definline acons (key datum alist)
  (%cons (%cons key datum) alist))

(defun pairlis (keys data &optional alist)
  (as-long-as (not (or (endp keys) (endp data)))
    (setq alist (acons (pop keys) (pop data) alist)))
  (unless (and (endp keys) (endp data))
    (error "The lists of keys and data are of unequal length."))
  alist)

(defun copy-alist (alist)
  (mapcar (lambda (pair) (if (consp pair) (cons (car pair) (cdr pair)) pair)) alist))
