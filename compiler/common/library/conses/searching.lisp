;;;; MEMBER, association lists, and the reading of :TEST, :TEST-NOT and :KEY for the whole chapter.

;; The one function that a call's :TEST and :TEST-NOT come to.
(defun list-test (test test-not)
  (cond ((and test test-not) (malformed "Both :TEST and :TEST-NOT were given."))
        (test (%callable test))
        (test-not (complement (%callable test-not)))
        (t #'eql)))

(definline list-key (key)
  (and key (%callable key)))

(definline with-list-key (key object)
  (if key (funcall key object) object))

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

;; Whether OPTIONS are only :TEST and :KEY, each with a function of the form #'name.
(defun named-options-p (options environment)
  (or (null options)
      (and (member-eq (first options) '(:test :key))
           (let ((name (visible-function (second options) environment)))
             (and name (symbolp name)))
           (named-options-p (cddr options) environment))))

;; A loop that calls those functions by name. A LAMBDA could not be put there, since it would see the loop's block.
(defun named-search-form (search item list options)
  (let ((test (getf options :test '#'eql))
        (key (getf options :key '#'identity)))
    (once-only (item list)
      `(,search ,list (funcall ,test ,item (funcall ,key it))))))

(defmacro define-list-search (search (name if if-not) (eq eql equal by))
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
           (,search list (equal item it))))
     (defun ,by (item list test key)
       (cond (key (,search list (funcall test item (funcall key it))))
             ((eq test #'eql) (,eql item list))
             ((eq test #'equal) (,equal item list))
             (t (,search list (funcall test item it)))))
     (defun ,name (item list &key key test test-not)
       (,by item list (list-test test test-not) (list-key key)))
     (defun ,if (predicate list &key key)
       (let ((predicate (%callable predicate))
             (key (list-key key)))
         (,search list (funcall predicate (with-list-key key it)))))
     (defun ,if-not (predicate list &key key)
       (,if (complement predicate) list :key key))
     (define-compiler-macro ,name (&whole form item list &rest options &environment environment)
       (let ((function (quick-search-function item options ',eq ',eql ',equal)))
         (cond (function (list function item list))
               ((named-options-p options environment) (named-search-form ',search item list options))
               (t form))))))

(define-list-search search-elements (member member-if member-if-not) (member-eq member-eql member-equal member-by))
(define-list-search search-cars (assoc assoc-if assoc-if-not) (assoc-eq assoc-eql assoc-equal assoc-by))
(define-list-search search-cdrs (rassoc rassoc-if rassoc-if-not) (rassoc-eq rassoc-eql rassoc-equal rassoc-by))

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
