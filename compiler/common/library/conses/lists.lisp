;;;; Conses and lists: their parts, and the functions that build, copy and cut them.

(definline rplaca (cons object) (%set-car cons object) cons)
(definline rplacd (cons object) (%set-cdr cons object) cons)

;;; Accessors.

(defsetf car %set-car)
(defsetf cdr %set-cdr)
(defun (setf car) (new cons) (%set-car cons new))
(defun (setf cdr) (new cons) (%set-cdr cons new))

;; A path is a list of A and D, for CAR and CDR, in the order of the letters of a name such as CADR.
(defun path-form (path list)
  (if path
      `(,(if (eq (car path) 'a) '%car '%cdr) ,(path-form (cdr path) list))
      list))

;; The cons that holds the place is found once, before the new value is evaluated.
(defun path-setf-method (path)
  (lambda (place environment)
    (destructuring-bind (list) (cdr place)
      (get-setf-expansion `(,(if (eq (car path) 'a) 'car 'cdr) ,(path-form (cdr path) list)) environment))))

(defmacro define-list-places (&rest definitions)
  `(progn
     ,@(map-list (lambda (definition)
                   (destructuring-bind (name &rest path) definition
                     `(progn
                        ;; Those that macros need have their readers already.
                        ,@(unless (%function name)
                            `((definline ,name (list) ,(path-form path 'list))))
                        (defun (setf ,name) (new list)
                          (,(if (eq (car path) 'a) '%set-car '%set-cdr) ,(path-form (cdr path) 'list) new))
                        (install-setf-method ',name (path-setf-method ',path)))))
                 definitions)))

(define-list-places
  (caar a a) (cadr a d) (cdar d a) (cddr d d)
  (caaar a a a) (caadr a a d) (cadar a d a) (caddr a d d) (cdaar d a a) (cdadr d a d) (cddar d d a) (cdddr d d d)
  (caaaar a a a a) (caaadr a a a d) (caadar a a d a) (caaddr a a d d)
  (cadaar a d a a) (cadadr a d a d) (caddar a d d a) (cadddr a d d d)
  (cdaaar d a a a) (cdaadr d a a d) (cdadar d a d a) (cdaddr d a d d)
  (cddaar d d a a) (cddadr d d a d) (cdddar d d d a) (cddddr d d d d)
  (rest d) (first a) (second a d) (third a d d) (fourth a d d d) (fifth a d d d d) (sixth a d d d d d)
  (seventh a d d d d d d) (eighth a d d d d d d d) (ninth a d d d d d d d d) (tenth a d d d d d d d d d))

;; A count of conses as a fixnum. No list is as long as a bignum, so a very large fixnum does for one.
(definline cons-count (n)
  (if (and (%fixnump n) (>= n 0)) n (large-cons-count n)))

(defun large-cons-count (n)
  (if (and (%bignump n) (plusp n))
      #x100000000000000
      (%type-error n '(integer 0))))

(definline checked-list (x)
  (if (listp x) x (%type-error x 'list)))

(defun nthcdr (n list)
  (do ((n (cons-count n) (1- n))
       (tail (checked-list list) (cdr tail)))
      ((or (eq n 0) (null tail)) tail)))

(definline nth (n list)
  (%car (nthcdr n list)))

(definline set-nth (n list new)
  (%set-car (nthcdr n list) new))

(defsetf nth set-nth)
(defun (setf nth) (new n list) (set-nth n list new))

(defun last-cons (list)
  (as-long-as (consp (cdr list))
    (setq list (cdr list)))
  list)

(defun last (list &optional (n 1))
  (let ((lead (checked-list list))
        (n (cons-count n)))
    (as-long-as (consp lead)
      (if (eq n 0)
          (setq list (cdr list))
          (decf n))
      (setq lead (cdr lead)))
    list))

(define-compiler-macro last (list)
  `(last-cons ,list))

(defun list-length (list)
  (do ((count 0 (+ count 2))
       (fast list (cddr fast))
       (slow list (cdr slow)))
      (nil)
    (cond ((endp fast) (return count))
          ((endp (cdr fast)) (return (1+ count)))
          ((and (eq fast slow) (> count 0)) (return nil)))))

(defun tailp (object list)
  (do ((tail (checked-list list) (cdr tail)))
      ((atom tail) (eql tail object))
    (when (eq tail object)
      (return t))))

;;; Building.

(defun list* (object &rest more)
  (spread-arguments (cons object more)))

(define-compiler-macro list* (object &rest more)
  (if more
      (nest-to-right '%cons (cons object more))
      `(%values ,object)))

(defun make-list (size &key initial-element)
  (unless (and (%fixnump size) (>= size 0))
    (%type-error size `(integer 0 ,most-positive-fixnum)))
  (let ((list '()))
    (dotimes (index size list)
      (push initial-element list))))

(defun copy-list (list)
  (checked-list list)
  (building-list
    (as-long-as (consp list)
      (add-to-built-list (pop list)))
    (end-built-list list)))

(defun append (&rest lists)
  (building-list
    (as-long-as (cdr lists)
      (dolist (element (pop lists))
        (add-to-built-list element)))
    (end-built-list (car lists))))

(define-compiler-macro append (list other &rest more)
  (nest-to-right 'append-two (list* list other more)))

(defun nconc-two (front back)
  (cond (front (%set-cdr (last-cons front) back)
               front)
        (t back)))

;; A form that joins the value of LIST to the end of the list that is in HEAD, and of which TAIL holds some cons. That
;; list is walked only when more is joined to it, since the last thing joined may be an atom, or circular.
(defun join-list-form (head tail list)
  `(let ((new-list ,list))
     (if ,tail
         (%set-cdr (setq ,tail (last-cons ,tail)) new-list)
         (setq ,head new-list))
     (when new-list
       (setq ,tail new-list))))

(defmacro join-to-built-list (list)
  (join-list-form 'built-head 'built-tail list))

(defun nconc (&rest lists)
  (building-list
    (dolist (list lists)
      (join-to-built-list list))))

(define-compiler-macro nconc (list other)
  `(nconc-two ,list ,other))

;;; Cutting.

;; How many conses LIST has before its last N. It may be dotted.
(defun count-before-last (list n)
  (do ((tail (checked-list list) (cdr tail))
       (count (- (cons-count n)) (1+ count)))
      ((atom tail) count)))

(defun butlast (list &optional (n 1))
  (building-list
    (dotimes (index (count-before-last list n))
      (add-to-built-list (pop list)))))

(defun nbutlast (list &optional (n 1))
  (let ((count (count-before-last list n)))
    (when (plusp count)
      (%set-cdr (nthcdr (1- count) list) nil)
      list)))

(defun ldiff (list object)
  (checked-list list)
  (building-list
    (as-long-as (and (consp list) (not (eq list object)))
      (add-to-built-list (pop list)))
    (unless (eql list object)
      (end-built-list list))))

;;; Property lists.

(defun signal-bad-plist (plist)
  (error 'simple-type-error
         :datum plist
         :expected-type '(satisfies property-list-p)
         :format-control "malformed property list: ~S."
         :format-arguments (list plist)))

(defun property-list-p (x)
  (and (proper-list-p x) (evenp (length x))))

;; Runs the body with TAIL at each indicator of the list in the variable PLIST.
(defmacro do-plist-tails ((tail plist &optional result) &body body)
  `(do ((,tail ,plist (cddr ,tail)))
       ((null ,tail) ,result)
     (unless (consp (cdr ,tail))
       (%fail 'signal-bad-plist ,plist))
     ,@body))

(defun getf (plist indicator &optional default)
  (do-plist-tails (tail plist default)
    (when (eq (car tail) indicator)
      (return (second tail)))))

(defun get-properties (plist indicators)
  (do-plist-tails (tail plist (values nil nil nil))
    (when (member-eq (car tail) indicators)
      (return (values (first tail) (second tail) tail)))))

;; PLIST with the property set, which is PLIST itself if it had the property.
(defun plist-with-property (plist indicator value)
  (do-plist-tails (tail plist (list* indicator value plist))
    (when (eq (car tail) indicator)
      (setf (second tail) value)
      (return plist))))

;; PLIST with the property cut out, and whether it was there.
(defun plist-without-property (plist indicator)
  (let ((previous nil))
    (do-plist-tails (tail plist (values plist nil))
      (when (eq (car tail) indicator)
        (if previous
            (setf (cddr previous) (cddr tail))
            (setq plist (cddr tail)))
        (return (values plist t)))
      (setq previous tail))))

(define-setf-expander getf (place indicator &optional default &environment environment)
  (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
    (multiple-value-bind (own-temporaries own-forms arguments) (place-arguments (list indicator default))
      (with-gensyms (new)
        (values (append temporaries own-temporaries)
                (append forms own-forms)
                (list new)
                `(progn ,(store-form stores `(plist-with-property ,reader ,(car arguments) ,new) writer) ,new)
                `(getf ,reader ,@arguments))))))

(defmacro remf (place indicator &environment environment)
  (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
    (with-gensyms (key plist found)
      `(let* (,@(paired-bindings temporaries forms) (,key ,indicator))
         (multiple-value-bind (,plist ,found) (plist-without-property ,reader ,key)
           (when ,found
             ,(store-form stores plist writer))
           ,found)))))
